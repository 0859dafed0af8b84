<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- A long, narrow site. Made by: wfopt generate, with seed 8, width 14000, height 2200, obstacles 1. -->
  <Angles>
    <angle c="7.874" k="1.754" omega="0.07489" theta="0"/>
    <angle c="7.48" k="1.728" omega="0.07478" theta="15"/>
    <angle c="7.183" k="1.769" omega="0.06823" theta="30"/>
    <angle c="7.072" k="1.83" omega="0.05716" theta="45"/>
    <angle c="7.158" k="1.876" omega="0.04624" theta="60"/>
    <angle c="7.37" k="1.908" omega="0.0387" theta="75"/>
    <angle c="7.594" k="1.961" omega="0.03507" theta="90"/>
    <angle c="7.715" k="2.071" omega="0.0341" theta="105"/>
    <angle c="7.667" k="2.248" omega="0.03345" theta="120"/>
    <angle c="7.45" k="2.455" omega="0.03056" theta="135"/>
    <angle c="7.124" k="2.625" omega="0.0248" theta="150"/>
    <angle c="6.776" k="2.692" omega="0.01825" theta="165"/>
    <angle c="6.484" k="2.632" omega="0.0133" theta="180"/>
    <angle c="6.302" k="2.478" omega="0.01084" theta="195"/>
    <angle c="6.253" k="2.307" omega="0.01082" theta="210"/>
    <angle c="6.341" k="2.204" omega="0.01352" theta="225"/>
    <angle c="6.562" k="2.214" omega="0.01984" theta="240"/>
    <angle c="6.903" k="2.321" omega="0.0305" theta="255"/>
    <angle c="7.331" k="2.452" omega="0.04387" theta="270"/>
    <angle c="7.786" k="2.523" omega="0.05549" theta="285"/>
    <angle c="8.18" k="2.476" omega="0.06209" theta="300"/>
    <angle c="8.42" k="2.311" omega="0.06493" theta="315"/>
    <angle c="8.439" k="2.085" omega="0.06738" theta="330"/>
    <angle c="8.234" k="1.879" omega="0.07117" theta="345"/>
  </Angles>
  <Obstacles>
    <obstacle xmin="3478" ymin="30" xmax="5257" ymax="398"/>
  </Obstacles>
  <Parameters>
    <Width>14000</Width>
    <Height>2200</Height>
    <NTurbines>181</NTurbines>
    <WakeFreeEnergy>7088.666712</WakeFreeEnergy>
  </Parameters>
</WindField>
