<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Made by: wfopt generate suite/large, with seed 1000002. -->
  <Wind convention="from">
    <sector direction="0" probability="0.10962" c="9.482" k="2.161"/>
    <sector direction="30" probability="0.08351" c="9.219" k="2.127"/>
    <sector direction="60" probability="0.06802" c="9.021" k="2.001"/>
    <sector direction="90" probability="0.05307" c="8.782" k="1.926"/>
    <sector direction="120" probability="0.03013" c="8.235" k="1.99"/>
    <sector direction="150" probability="0.01742" c="7.706" k="2.074"/>
    <sector direction="180" probability="0.02152" c="7.909" k="2.133"/>
    <sector direction="210" probability="0.05639" c="8.84" k="2.291"/>
    <sector direction="240" probability="0.13122" c="9.656" k="2.523"/>
    <sector direction="270" probability="0.1597" c="9.846" k="2.58"/>
    <sector direction="300" probability="0.14087" c="9.725" k="2.392"/>
    <sector direction="330" probability="0.12854" c="9.636" k="2.201"/>
  </Wind>
  <Site>
    <polygon>
      7932 208
      4797 6550
      -1441 7045
      -7313 2508
      -8467 -1996
      -2453 -6579
      3416 -6446
    </polygon>
  </Site>
  <Obstacles/>
  <Turbine diameter="120" hub="90" thrust="0.8">
    <polynomial cut_in="3" rated_speed="11" rated_power="3500" cut_out="25">-184.5703125 184.5703125 -61.5234375 6.8359375</polynomial>
  </Turbine>
  <Parameters>
    <NTurbines>366</NTurbines>
    <MinSpacing>240</MinSpacing>
    <DirectionStep>10</DirectionStep>
  </Parameters>
  <Evaluator name="bastankhah"/>
  <Objective name="energy"/>
</WindField>
