<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Made by: wfopt generate suite/free, with seed 1000001. -->
  <Wind convention="from">
    <sector direction="0" probability="0.06332" c="8.965" k="2.414"/>
    <sector direction="30" probability="0.0899" c="9.476" k="2.328"/>
    <sector direction="60" probability="0.10053" c="9.639" k="2.223"/>
    <sector direction="90" probability="0.13728" c="10.093" k="2.226"/>
    <sector direction="120" probability="0.1674" c="10.382" k="2.155"/>
    <sector direction="150" probability="0.08901" c="9.462" k="1.899"/>
    <sector direction="180" probability="0.03531" c="8.114" k="1.764"/>
    <sector direction="210" probability="0.03628" c="8.153" k="1.995"/>
    <sector direction="240" probability="0.08072" c="9.319" k="2.323"/>
    <sector direction="270" probability="0.10078" c="9.643" k="2.396"/>
    <sector direction="300" probability="0.05665" c="8.803" k="2.322"/>
    <sector direction="330" probability="0.04283" c="8.395" k="2.355"/>
  </Wind>
  <Site>
    <polygon>
      1399 263
      921 1024
      319 1809
      -1489 1012
      -1547 131
      -1171 -1462
      -374 -1627
      1105 -1016
    </polygon>
  </Site>
  <Obstacles/>
  <Turbine diameter="120" hub="90" thrust="0.8">
    <polynomial cut_in="3" rated_speed="11" rated_power="3500" cut_out="25">-184.5703125 184.5703125 -61.5234375 6.8359375</polynomial>
  </Turbine>
  <Parameters>
    <NTurbines>25</NTurbines>
    <MinSpacing>240</MinSpacing>
    <DirectionStep>5</DirectionStep>
  </Parameters>
  <Evaluator name="bastankhah"/>
  <Objective name="profit" turbine_cost="1028"/>
</WindField>
