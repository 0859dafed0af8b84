<?xml version="1.0" encoding="utf-8"?>
<WindField version="3">
  <!-- Made by: wfopt generate suite/constrained, with seed 1000001. -->
  <Wind convention="from">
    <sector direction="0" probability="0.09554" c="9.014" k="2.467"/>
    <sector direction="30" probability="0.19849" c="9.766" k="2.339"/>
    <sector direction="60" probability="0.2298" c="9.917" k="2.168"/>
    <sector direction="90" probability="0.1004" c="9.065" k="2.079"/>
    <sector direction="120" probability="0.04891" c="8.325" k="2.062"/>
    <sector direction="150" probability="0.05765" c="8.494" k="2.002"/>
    <sector direction="180" probability="0.07081" c="8.706" k="1.915"/>
    <sector direction="210" probability="0.04053" c="8.132" k="1.949"/>
    <sector direction="240" probability="0.02213" c="7.509" k="2.138"/>
    <sector direction="270" probability="0.02692" c="7.711" k="2.339"/>
    <sector direction="300" probability="0.04647" c="8.272" k="2.45"/>
    <sector direction="330" probability="0.06237" c="8.575" k="2.492"/>
  </Wind>
  <Obstacles>
    <zone name="houses" bars="turbines" setback="400">
      <point x="412" y="993"/>
      <point x="2033" y="2323"/>
      <point x="2721" y="456"/>
      <point x="1790" y="1982"/>
    </zone>
    <zone name="road" bars="turbines" setback="1.1tip">
      <line>
        0 1513
        1107 2217
        2213 1626
        3320 1385
      </line>
    </zone>
  </Obstacles>
  <Turbine diameter="120" hub="90" thrust="0.8">
    <polynomial cut_in="3" rated_speed="11" rated_power="3500" cut_out="25">-184.5703125 184.5703125 -61.5234375 6.8359375</polynomial>
  </Turbine>
  <Parameters>
    <Width>3320</Width>
    <Height>3410</Height>
    <NTurbines>26</NTurbines>
    <DirectionStep>5</DirectionStep>
    <Spacing>5Dx3D@60</Spacing>
    <Margin>0.5D</Margin>
  </Parameters>
  <Evaluator name="bastankhah"/>
  <Objective name="energy"/>
</WindField>
