<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Made by: wfopt generate suite/free, with seed 1000002. -->
  <Wind convention="from">
    <sector direction="0" probability="0.14009" c="10.557" k="2.503"/>
    <sector direction="30" probability="0.12863" c="10.426" k="2.34"/>
    <sector direction="60" probability="0.07445" c="9.591" k="2.121"/>
    <sector direction="90" probability="0.03994" c="8.64" k="2.046"/>
    <sector direction="120" probability="0.03946" c="8.621" k="2.153"/>
    <sector direction="150" probability="0.05912" c="9.239" k="2.209"/>
    <sector direction="180" probability="0.06327" c="9.343" k="2.059"/>
    <sector direction="210" probability="0.04907" c="8.954" k="1.888"/>
    <sector direction="240" probability="0.05399" c="9.1" k="1.945"/>
    <sector direction="270" probability="0.09001" c="9.881" k="2.191"/>
    <sector direction="300" probability="0.12791" c="10.418" k="2.419"/>
    <sector direction="330" probability="0.13406" c="10.49" k="2.525"/>
  </Wind>
  <Site>
    <polygon>
      1799 340
      1127 1483
      -365 2238
      -1000 1365
      -2129 124
      -1047 -1533
      14 -2254
      1192 -1264
    </polygon>
  </Site>
  <Obstacles/>
  <Turbine diameter="120" hub="90" thrust="0.8">
    <polynomial cut_in="3" rated_speed="11" rated_power="3500" cut_out="25">-184.5703125 184.5703125 -61.5234375 6.8359375</polynomial>
  </Turbine>
  <Parameters>
    <NTurbines>36</NTurbines>
    <MinSpacing>240</MinSpacing>
    <DirectionStep>5</DirectionStep>
  </Parameters>
  <Evaluator name="bastankhah"/>
  <Objective name="profit" turbine_cost="1259"/>
</WindField>
