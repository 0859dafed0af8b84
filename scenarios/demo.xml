<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Three obstacles and some 400 grid points. Made by: wfopt generate, with seed 3, width 7400, height 5600, obstacles 3. -->
  <Angles>
    <angle c="8.974" k="2.528" omega="0.03472" theta="0"/>
    <angle c="9.285" k="2.522" omega="0.04325" theta="15"/>
    <angle c="9.701" k="2.507" omega="0.05222" theta="30"/>
    <angle c="9.854" k="2.475" omega="0.05292" theta="45"/>
    <angle c="9.503" k="2.423" omega="0.04205" theta="60"/>
    <angle c="8.678" k="2.358" omega="0.02762" theta="75"/>
    <angle c="7.681" k="2.295" omega="0.01753" theta="90"/>
    <angle c="6.929" k="2.241" omega="0.01293" theta="105"/>
    <angle c="6.739" k="2.193" omega="0.01257" theta="120"/>
    <angle c="7.165" k="2.137" omega="0.01623" theta="135"/>
    <angle c="7.982" k="2.056" omega="0.02492" theta="150"/>
    <angle c="8.823" k="1.945" omega="0.0386" theta="165"/>
    <angle c="9.382" k="1.817" omega="0.05261" theta="180"/>
    <angle c="9.567" k="1.705" omega="0.06003" theta="195"/>
    <angle c="9.529" k="1.648" omega="0.06002" theta="210"/>
    <angle c="9.532" k="1.674" omega="0.05774" theta="225"/>
    <angle c="9.778" k="1.787" omega="0.05759" theta="240"/>
    <angle c="10.263" k="1.963" omega="0.06013" theta="255"/>
    <angle c="10.778" k="2.16" omega="0.06222" theta="270"/>
    <angle c="11.034" k="2.332" omega="0.05933" theta="285"/>
    <angle c="10.847" k="2.452" omega="0.05053" theta="300"/>
    <angle c="10.264" k="2.514" omega="0.04016" theta="315"/>
    <angle c="9.552" k="2.534" omega="0.033" theta="330"/>
    <angle c="9.05" k="2.533" omega="0.03106" theta="345"/>
  </Angles>
  <Obstacles>
    <obstacle xmin="1684" ymin="4226" xmax="3721" ymax="5087"/>
    <obstacle xmin="4547" ymin="138" xmax="6067" ymax="1174"/>
    <obstacle xmin="519" ymin="3079" xmax="2201" ymax="4017"/>
  </Obstacles>
  <Parameters>
    <Width>7400</Width>
    <Height>5600</Height>
    <NTurbines>207</NTurbines>
    <WakeFreeEnergy>10176.278759</WakeFreeEnergy>
  </Parameters>
</WindField>
