<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Mosetti et al. 1994 and Grady et al. 2005: 12 m/s from the north. -->
  <Wind convention="from">
    <speeds>12</speeds>
    <row direction="0">1</row>
  </Wind>
  <Site>
    <mask x="100" y="100" cell="200">
      1111111111
      1111111111
      1111111111
      1111111111
      1111111111
      1111111111
      1111111111
      1111111111
      1111111111
      1111111111
    </mask>
  </Site>
  <Obstacles/>
  <Turbine diameter="40" hub="60" thrust="0.88">
    <polynomial cut_in="0">0 0 0 0.3</polynomial>
  </Turbine>
  <Parameters>
    <NTurbines>30</NTurbines>
    <MinSpacing>200</MinSpacing>
    <Roughness>0.3</Roughness>
  </Parameters>
  <Evaluator name="mosetti"/>
  <Objective name="cost-per-power"/>
</WindField>
