<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Made by: wfopt generate suite/small, with seed 1000002. -->
  <Wind convention="from">
    <sector direction="0" probability="0.06445" c="8.019" k="2.382"/>
    <sector direction="30" probability="0.09761" c="8.875" k="2.483"/>
    <sector direction="60" probability="0.13534" c="9.55" k="2.429"/>
    <sector direction="90" probability="0.13634" c="9.565" k="2.297"/>
    <sector direction="120" probability="0.11456" c="9.206" k="2.266"/>
    <sector direction="150" probability="0.09345" c="8.785" k="2.312"/>
    <sector direction="180" probability="0.07241" c="8.259" k="2.231"/>
    <sector direction="210" probability="0.05686" c="7.76" k="1.999"/>
    <sector direction="240" probability="0.05415" c="7.659" k="1.841"/>
    <sector direction="270" probability="0.05967" c="7.859" k="1.891"/>
    <sector direction="300" probability="0.05972" c="7.861" k="2.051"/>
    <sector direction="330" probability="0.05545" c="7.708" k="2.218"/>
  </Wind>
  <Site>
    <polygon>
      683 -146
      242 512
      -699 245
      -388 -396
      -22 -603
    </polygon>
  </Site>
  <Obstacles/>
  <Turbine diameter="120" hub="90" thrust="0.8">
    <polynomial cut_in="3" rated_speed="11" rated_power="3500" cut_out="25">-184.5703125 184.5703125 -61.5234375 6.8359375</polynomial>
  </Turbine>
  <Parameters>
    <NTurbines>7</NTurbines>
    <MinSpacing>240</MinSpacing>
    <DirectionStep>5</DirectionStep>
  </Parameters>
  <Evaluator name="bastankhah"/>
  <Objective name="energy"/>
</WindField>
