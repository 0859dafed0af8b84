<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- A site broken up by many obstacles. Made by: wfopt generate, with seed 13, width 8000, height 8000, obstacles 14. -->
  <Angles>
    <angle c="10.995" k="1.778" omega="0.05388" theta="0"/>
    <angle c="11.205" k="1.713" omega="0.05871" theta="15"/>
    <angle c="11.228" k="1.702" omega="0.06324" theta="30"/>
    <angle c="11.106" k="1.762" omega="0.06764" theta="45"/>
    <angle c="10.88" k="1.885" omega="0.06922" theta="60"/>
    <angle c="10.572" k="2.04" omega="0.06409" theta="75"/>
    <angle c="10.194" k="2.18" omega="0.0521" theta="90"/>
    <angle c="9.768" k="2.269" omega="0.03834" theta="105"/>
    <angle c="9.346" k="2.292" omega="0.02806" theta="120"/>
    <angle c="9.006" k="2.27" omega="0.02301" theta="135"/>
    <angle c="8.825" k="2.244" omega="0.02298" theta="150"/>
    <angle c="8.836" k="2.258" omega="0.02798" theta="165"/>
    <angle c="9.003" k="2.331" omega="0.03788" theta="180"/>
    <angle c="9.222" k="2.452" omega="0.04936" theta="195"/>
    <angle c="9.371" k="2.581" omega="0.0544" theta="210"/>
    <angle c="9.36" k="2.67" omega="0.04822" theta="225"/>
    <angle c="9.185" k="2.688" omega="0.0362" theta="240"/>
    <angle c="8.929" k="2.628" omega="0.02611" theta="255"/>
    <angle c="8.734" k="2.51" omega="0.02078" theta="270"/>
    <angle c="8.729" k="2.367" omega="0.01989" theta="285"/>
    <angle c="8.98" k="2.225" omega="0.02289" theta="300"/>
    <angle c="9.452" k="2.098" omega="0.02945" theta="315"/>
    <angle c="10.035" k="1.982" omega="0.03838" theta="330"/>
    <angle c="10.587" k="1.874" omega="0.0472" theta="345"/>
  </Angles>
  <Obstacles>
    <obstacle xmin="3754" ymin="5026" xmax="4780" ymax="6208"/>
    <obstacle xmin="4077" ymin="7302" xmax="5269" ymax="7753"/>
    <obstacle xmin="4116" ymin="5345" xmax="4634" ymax="5945"/>
    <obstacle xmin="368" ymin="5286" xmax="1222" ymax="6136"/>
    <obstacle xmin="7021" ymin="4957" xmax="7696" ymax="5442"/>
    <obstacle xmin="3451" ymin="874" xmax="4230" ymax="1866"/>
    <obstacle xmin="5288" ymin="3859" xmax="6181" ymax="4862"/>
    <obstacle xmin="5999" ymin="2543" xmax="7142" ymax="3699"/>
    <obstacle xmin="4819" ymin="1150" xmax="5453" ymax="1986"/>
    <obstacle xmin="11" ymin="3030" xmax="870" ymax="3796"/>
    <obstacle xmin="396" ymin="6342" xmax="1132" ymax="7512"/>
    <obstacle xmin="1286" ymin="5626" xmax="2413" ymax="6516"/>
    <obstacle xmin="4963" ymin="3115" xmax="5515" ymax="3790"/>
    <obstacle xmin="268" ymin="2647" xmax="1051" ymax="3308"/>
  </Obstacles>
  <Parameters>
    <Width>8000</Width>
    <Height>8000</Height>
    <NTurbines>291</NTurbines>
    <WakeFreeEnergy>10638.31561</WakeFreeEnergy>
  </Parameters>
</WindField>
