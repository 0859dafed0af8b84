<?xml version="1.0" encoding="utf-8"?>
<WindField version="3">
  <!-- Made by: wfopt generate suite/constrained, with seed 1000002. -->
  <Wind convention="from">
    <sector direction="0" probability="0.09796" c="8.903" k="2.294"/>
    <sector direction="30" probability="0.10811" c="9.11" k="2.163"/>
    <sector direction="60" probability="0.10703" c="9.089" k="2.278"/>
    <sector direction="90" probability="0.11079" c="9.161" k="2.469"/>
    <sector direction="120" probability="0.10816" c="9.111" k="2.349"/>
    <sector direction="150" probability="0.09512" c="8.841" k="1.975"/>
    <sector direction="180" probability="0.08515" c="8.608" k="1.789"/>
    <sector direction="210" probability="0.07589" c="8.366" k="1.931"/>
    <sector direction="240" probability="0.05768" c="7.789" k="2.134"/>
    <sector direction="270" probability="0.04262" c="7.153" k="2.248"/>
    <sector direction="300" probability="0.04439" c="7.238" k="2.357"/>
    <sector direction="330" probability="0.06708" c="8.106" k="2.414"/>
  </Wind>
  <Obstacles>
    <zone name="houses" bars="turbines" setback="400">
      <point x="43" y="1239"/>
      <point x="3769" y="2205"/>
      <point x="1279" y="1505"/>
      <point x="781" y="678"/>
    </zone>
    <zone name="road" bars="turbines" setback="1.1tip">
      <line>
        0 978
        1297 1990
        2593 1724
        3890 900
      </line>
    </zone>
  </Obstacles>
  <Turbine diameter="120" hub="90" thrust="0.8">
    <polynomial cut_in="3" rated_speed="11" rated_power="3500" cut_out="25">-184.5703125 184.5703125 -61.5234375 6.8359375</polynomial>
  </Turbine>
  <Parameters>
    <Width>3890</Width>
    <Height>2800</Height>
    <NTurbines>25</NTurbines>
    <DirectionStep>5</DirectionStep>
    <Spacing>5Dx3D@90</Spacing>
    <Margin>0.5D</Margin>
  </Parameters>
  <Evaluator name="bastankhah"/>
  <Objective name="energy"/>
</WindField>
