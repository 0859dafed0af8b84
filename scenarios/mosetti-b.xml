<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Mosetti et al. 1994 and Grady et al. 2005: 12 m/s from 36 equal directions. -->
  <Wind convention="from">
    <speeds>12</speeds>
    <row direction="0">0.027777777777777776</row>
    <row direction="10">0.027777777777777776</row>
    <row direction="20">0.027777777777777776</row>
    <row direction="30">0.027777777777777776</row>
    <row direction="40">0.027777777777777776</row>
    <row direction="50">0.027777777777777776</row>
    <row direction="60">0.027777777777777776</row>
    <row direction="70">0.027777777777777776</row>
    <row direction="80">0.027777777777777776</row>
    <row direction="90">0.027777777777777776</row>
    <row direction="100">0.027777777777777776</row>
    <row direction="110">0.027777777777777776</row>
    <row direction="120">0.027777777777777776</row>
    <row direction="130">0.027777777777777776</row>
    <row direction="140">0.027777777777777776</row>
    <row direction="150">0.027777777777777776</row>
    <row direction="160">0.027777777777777776</row>
    <row direction="170">0.027777777777777776</row>
    <row direction="180">0.027777777777777776</row>
    <row direction="190">0.027777777777777776</row>
    <row direction="200">0.027777777777777776</row>
    <row direction="210">0.027777777777777776</row>
    <row direction="220">0.027777777777777776</row>
    <row direction="230">0.027777777777777776</row>
    <row direction="240">0.027777777777777776</row>
    <row direction="250">0.027777777777777776</row>
    <row direction="260">0.027777777777777776</row>
    <row direction="270">0.027777777777777776</row>
    <row direction="280">0.027777777777777776</row>
    <row direction="290">0.027777777777777776</row>
    <row direction="300">0.027777777777777776</row>
    <row direction="310">0.027777777777777776</row>
    <row direction="320">0.027777777777777776</row>
    <row direction="330">0.027777777777777776</row>
    <row direction="340">0.027777777777777776</row>
    <row direction="350">0.027777777777777776</row>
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
