<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Made by: wfopt generate suite/open, with seed 1000002. -->
  <Wind convention="from">
    <sector direction="0" probability="0.16425" c="9.537" k="2.102"/>
    <sector direction="30" probability="0.10504" c="8.643" k="1.841"/>
    <sector direction="60" probability="0.05943" c="7.504" k="1.885"/>
    <sector direction="90" probability="0.05043" c="7.175" k="2.086"/>
    <sector direction="120" probability="0.05673" c="7.411" k="2.252"/>
    <sector direction="150" probability="0.0612" c="7.562" k="2.405"/>
    <sector direction="180" probability="0.06482" c="7.677" k="2.5"/>
    <sector direction="210" probability="0.07238" c="7.898" k="2.371"/>
    <sector direction="240" probability="0.07291" c="7.913" k="2.126"/>
    <sector direction="270" probability="0.06859" c="7.791" k="2.112"/>
    <sector direction="300" probability="0.08538" c="8.229" k="2.335"/>
    <sector direction="330" probability="0.13885" c="9.201" k="2.385"/>
  </Wind>
  <Site>
    <polygon>
      2239 16
      697 2093
      -446 1981
      -2140 -478
      -566 -2107
      772 -1933
    </polygon>
  </Site>
  <Obstacles/>
  <Turbine diameter="120" hub="90" thrust="0.8">
    <polynomial cut_in="3" rated_speed="11" rated_power="3500" cut_out="25">-184.5703125 184.5703125 -61.5234375 6.8359375</polynomial>
  </Turbine>
  <Parameters>
    <NTurbines>39</NTurbines>
    <MinSpacing>240</MinSpacing>
    <DirectionStep>5</DirectionStep>
  </Parameters>
  <Evaluator name="bastankhah"/>
  <Objective name="energy"/>
</WindField>
