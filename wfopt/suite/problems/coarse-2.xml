<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Made by: wfopt generate suite/coarse, with seed 1000002. -->
  <Wind convention="from">
    <sector direction="0" probability="0.05976" c="8.317" k="2.169"/>
    <sector direction="30" probability="0.05415" c="8.231" k="2.031"/>
    <sector direction="60" probability="0.08076" c="8.582" k="1.996"/>
    <sector direction="90" probability="0.06911" c="8.445" k="1.964"/>
    <sector direction="120" probability="0.02906" c="7.684" k="1.976"/>
    <sector direction="150" probability="0.01581" c="7.149" k="2.218"/>
    <sector direction="180" probability="0.01986" c="7.349" k="2.555"/>
    <sector direction="210" probability="0.03978" c="7.96" k="2.589"/>
    <sector direction="240" probability="0.08597" c="8.637" k="2.3"/>
    <sector direction="270" probability="0.17848" c="9.279" k="2.112"/>
    <sector direction="300" probability="0.23394" c="9.517" k="2.204"/>
    <sector direction="330" probability="0.13332" c="9.023" k="2.285"/>
  </Wind>
  <Obstacles/>
  <Turbine diameter="120" hub="90" thrust="0.8">
    <polynomial cut_in="3" rated_speed="11" rated_power="3500" cut_out="25">-184.5703125 184.5703125 -61.5234375 6.8359375</polynomial>
  </Turbine>
  <Parameters>
    <Width>3370</Width>
    <Height>2200</Height>
    <NTurbines>42</NTurbines>
    <MinSpacing>240</MinSpacing>
    <DirectionStep>30</DirectionStep>
  </Parameters>
  <Evaluator name="jensen" decay="0.06" overlap="false"/>
  <Objective name="energy"/>
</WindField>
