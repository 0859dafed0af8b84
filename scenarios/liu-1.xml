<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Liu and Wang 2014, case 1: 12 m/s from one direction. The rotor, hub, thrust, roughness and cut-out are assumed. -->
  <Wind convention="from">
    <speeds>12</speeds>
    <row direction="0">1</row>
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
