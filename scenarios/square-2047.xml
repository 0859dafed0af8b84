<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- The square of the binary-GA paper. The paper gives no wind; this one, prevailing from west-south-west, is our choice. -->
  <Wind convention="from">
    <sector direction="0" probability="0.04815" c="10" k="2"/>
    <sector direction="22.5" probability="0.03598" c="10" k="2"/>
    <sector direction="45" probability="0.02785" c="10" k="2"/>
    <sector direction="67.5" probability="0.025" c="10" k="2"/>
    <sector direction="90" probability="0.02785" c="10" k="2"/>
    <sector direction="112.5" probability="0.03598" c="10" k="2"/>
    <sector direction="135" probability="0.04815" c="10" k="2"/>
    <sector direction="157.5" probability="0.0625" c="10" k="2"/>
    <sector direction="180" probability="0.07685" c="10" k="2"/>
    <sector direction="202.5" probability="0.08902" c="10" k="2"/>
    <sector direction="225" probability="0.09715" c="10" k="2"/>
    <sector direction="247.5" probability="0.1" c="10" k="2"/>
    <sector direction="270" probability="0.09715" c="10" k="2"/>
    <sector direction="292.5" probability="0.08902" c="10" k="2"/>
    <sector direction="315" probability="0.07685" c="10" k="2"/>
    <sector direction="337.5" probability="0.0625" c="10" k="2"/>
  </Wind>
  <Obstacles/>
  <Turbine diameter="77" hub="80" thrust="0.8">
    <polynomial cut_in="3.5" rated_speed="14" rated_power="1500" cut_out="25">-500 140.86</polynomial>
  </Turbine>
  <Parameters>
    <Width>2047</Width>
    <Height>2047</Height>
    <NTurbines>25</NTurbines>
  </Parameters>
  <Objective name="energy"/>
</WindField>
