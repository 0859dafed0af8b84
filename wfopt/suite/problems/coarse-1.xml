<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Made by: wfopt generate suite/coarse, with seed 1000001. -->
  <Wind convention="from">
    <sector direction="0" probability="0.0879" c="9.347" k="2.24"/>
    <sector direction="30" probability="0.09566" c="9.453" k="2.223"/>
    <sector direction="60" probability="0.11067" c="9.634" k="2.1"/>
    <sector direction="90" probability="0.08515" c="9.308" k="2.2"/>
    <sector direction="120" probability="0.04993" c="8.644" k="2.495"/>
    <sector direction="150" probability="0.03326" c="8.14" k="2.603"/>
    <sector direction="180" probability="0.02877" c="7.959" k="2.399"/>
    <sector direction="210" probability="0.03383" c="8.161" k="2.153"/>
    <sector direction="240" probability="0.0601" c="8.875" k="2.036"/>
    <sector direction="270" probability="0.12545" c="9.79" k="1.961"/>
    <sector direction="300" probability="0.16719" c="10.147" k="1.93"/>
    <sector direction="330" probability="0.1221" c="9.756" k="2.06"/>
  </Wind>
  <Obstacles/>
  <Turbine diameter="120" hub="90" thrust="0.8">
    <polynomial cut_in="3" rated_speed="11" rated_power="3500" cut_out="25">-184.5703125 184.5703125 -61.5234375 6.8359375</polynomial>
  </Turbine>
  <Parameters>
    <Width>3030</Width>
    <Height>2100</Height>
    <NTurbines>36</NTurbines>
    <MinSpacing>240</MinSpacing>
    <DirectionStep>30</DirectionStep>
  </Parameters>
  <Evaluator name="jensen" decay="0.06" overlap="false"/>
  <Objective name="energy"/>
</WindField>
