<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Mosetti et al. 1994 and Grady et al. 2005: 36 directions and three speeds, as Feng and Shen read them from the figure. -->
  <Wind convention="from">
    <speeds>8 12 17</speeds>
    <row direction="0">0.004045 0.008427 0.011461</row>
    <row direction="10">0.004045 0.008427 0.011461</row>
    <row direction="20">0.004045 0.008427 0.011461</row>
    <row direction="30">0.004045 0.008427 0.011461</row>
    <row direction="40">0.004045 0.008427 0.011461</row>
    <row direction="50">0.004045 0.008427 0.011461</row>
    <row direction="60">0.004045 0.008427 0.011461</row>
    <row direction="70">0.004045 0.008427 0.011461</row>
    <row direction="80">0.004045 0.008427 0.011461</row>
    <row direction="90">0.004045 0.008427 0.011461</row>
    <row direction="100">0.004045 0.008427 0.011461</row>
    <row direction="110">0.004045 0.008427 0.011461</row>
    <row direction="120">0.004045 0.008427 0.011461</row>
    <row direction="130">0.004045 0.008427 0.011461</row>
    <row direction="140">0.004045 0.008427 0.011461</row>
    <row direction="150">0.004045 0.008427 0.011461</row>
    <row direction="160">0.004045 0.008427 0.011461</row>
    <row direction="170">0.004045 0.008427 0.011461</row>
    <row direction="180">0.004045 0.008427 0.011461</row>
    <row direction="190">0.004045 0.008427 0.011461</row>
    <row direction="200">0.004045 0.008427 0.011461</row>
    <row direction="210">0.004045 0.008427 0.011461</row>
    <row direction="220">0.004045 0.008427 0.011461</row>
    <row direction="230">0.004045 0.008427 0.011461</row>
    <row direction="240">0.004045 0.008427 0.011461</row>
    <row direction="250">0.004045 0.008427 0.011461</row>
    <row direction="260">0.004045 0.008427 0.011461</row>
    <row direction="270">0.004045 0.010618 0.013652</row>
    <row direction="280">0.004045 0.01264 0.016349</row>
    <row direction="290">0.004045 0.015 0.019045</row>
    <row direction="300">0.004045 0.014664 0.030674</row>
    <row direction="310">0.004045 0.019551 0.035898</row>
    <row direction="320">0.004045 0.014664 0.030674</row>
    <row direction="330">0.004045 0.015 0.019045</row>
    <row direction="340">0.004045 0.01264 0.016349</row>
    <row direction="350">0.004045 0.010618 0.013652</row>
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
