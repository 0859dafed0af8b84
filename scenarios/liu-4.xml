<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Liu and Wang 2014, case 4: Weibull wind from 12 equal directions, with an assumed scale. The rotor, hub, thrust, roughness and cut-out are assumed. -->
  <Wind convention="from">
    <sector direction="0" probability="0.08333333333333333" c="10.5" k="2.1"/>
    <sector direction="30" probability="0.08333333333333333" c="10.5" k="2.1"/>
    <sector direction="60" probability="0.08333333333333333" c="10.5" k="2.1"/>
    <sector direction="90" probability="0.08333333333333333" c="10.5" k="2.1"/>
    <sector direction="120" probability="0.08333333333333333" c="10.5" k="2.1"/>
    <sector direction="150" probability="0.08333333333333333" c="10.5" k="2.1"/>
    <sector direction="180" probability="0.08333333333333333" c="10.5" k="2.1"/>
    <sector direction="210" probability="0.08333333333333333" c="10.5" k="2.1"/>
    <sector direction="240" probability="0.08333333333333333" c="10.5" k="2.1"/>
    <sector direction="270" probability="0.08333333333333333" c="10.5" k="2.1"/>
    <sector direction="300" probability="0.08333333333333333" c="10.5" k="2.1"/>
    <sector direction="330" probability="0.08333333333333333" c="10.5" k="2.1"/>
  </Wind>
  <Site>
    <mask x="0" y="0" cell="200">
      111111111111111111111
      111111111111111111111
      111111111111111111111
      111111111111111111111
      111111111111111111111
      111111111111111111111
      111111111111111111111
      111111111111111111111
      111111111111111111111
      111111111111111111111
      111111111111111111111
      111111111111111111111
      111111111111111111111
      111111111111111111111
      111111111111111111111
      111111111111111111111
      111111111111111111111
      111111111111111111111
      111111111111111111111
      111111111111111111111
      111111111111111111111
    </mask>
  </Site>
  <Obstacles/>
  <Turbine diameter="126" hub="90" thrust="0.88">
    <polynomial cut_in="3" rated_speed="14" rated_power="5000" cut_out="25">-55.0267 201.1211 -113.1189 21.6654 -0.9114</polynomial>
  </Turbine>
  <Parameters>
    <NTurbines>16</NTurbines>
    <MinSpacing>200</MinSpacing>
    <Roughness>0.0002</Roughness>
  </Parameters>
  <Evaluator name="jensen"/>
  <Objective name="energy"/>
</WindField>
