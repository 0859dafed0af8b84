<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- IEA Wind Task 37, case study 1 (Baker et al. 2019), with 64 turbines. -->
  <Wind convention="from">
    <speeds>9.8</speeds>
    <row direction="0">0.025</row>
    <row direction="22.5">0.024</row>
    <row direction="45">0.029</row>
    <row direction="67.5">0.036</row>
    <row direction="90">0.063</row>
    <row direction="112.5">0.065</row>
    <row direction="135">0.1</row>
    <row direction="157.5">0.122</row>
    <row direction="180">0.063</row>
    <row direction="202.5">0.038</row>
    <row direction="225">0.039</row>
    <row direction="247.5">0.083</row>
    <row direction="270">0.213</row>
    <row direction="292.5">0.046</row>
    <row direction="315">0.032</row>
    <row direction="337.5">0.022</row>
  </Wind>
  <Site>
    <circle x="0" y="0" radius="3000"/>
  </Site>
  <Obstacles/>
  <Turbine diameter="130" hub="110" thrust="0.8888888888888888">
    <polynomial cut_in="4" rated_speed="9.8" rated_power="3350" cut_out="25">-1098.856041658124 824.142031243593 -206.03550781089825 17.169625650908188</polynomial>
  </Turbine>
  <Parameters>
    <NTurbines>64</NTurbines>
    <MinSpacing>260</MinSpacing>
  </Parameters>
  <Evaluator name="iea37"/>
  <Objective name="energy"/>
</WindField>
