<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Made by: wfopt generate suite/small, with seed 1000001. -->
  <Wind convention="from">
    <sector direction="0" probability="0.09869" c="9.416" k="2.093"/>
    <sector direction="30" probability="0.06527" c="9.001" k="2.298"/>
    <sector direction="60" probability="0.04572" c="8.643" k="2.303"/>
    <sector direction="90" probability="0.04627" c="8.655" k="2.102"/>
    <sector direction="120" probability="0.03577" c="8.397" k="2.008"/>
    <sector direction="150" probability="0.02014" c="7.82" k="2.021"/>
    <sector direction="180" probability="0.02477" c="8.028" k="1.974"/>
    <sector direction="210" probability="0.08736" c="9.294" k="2.023"/>
    <sector direction="240" probability="0.22234" c="10.232" k="2.351"/>
    <sector direction="270" probability="0.16788" c="9.95" k="2.631"/>
    <sector direction="300" probability="0.09308" c="9.358" k="2.471"/>
    <sector direction="330" probability="0.09272" c="9.354" k="2.125"/>
  </Wind>
  <Site>
    <polygon>
      538 134
      387 632
      -537 166
      -437 -432
      343 -640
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
