<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- A large open square. Made by: wfopt generate, with seed 5, width 9000, height 9000, obstacles 0. -->
  <Angles>
    <angle c="6.9" k="2.235" omega="0.02895" theta="0"/>
    <angle c="6.912" k="2.326" omega="0.02922" theta="15"/>
    <angle c="7.382" k="2.47" omega="0.03537" theta="30"/>
    <angle c="8.257" k="2.615" omega="0.05009" theta="45"/>
    <angle c="9.22" k="2.702" omega="0.07386" theta="60"/>
    <angle c="9.827" k="2.695" omega="0.09703" theta="75"/>
    <angle c="9.727" k="2.604" omega="0.10059" theta="90"/>
    <angle c="8.861" k="2.469" omega="0.0803" theta="105"/>
    <angle c="7.503" k="2.339" omega="0.0537" theta="120"/>
    <angle c="6.139" k="2.244" omega="0.035" theta="135"/>
    <angle c="5.237" k="2.181" omega="0.02569" theta="150"/>
    <angle c="5.03" k="2.119" omega="0.0228" theta="165"/>
    <angle c="5.424" k="2.027" omega="0.0239" theta="180"/>
    <angle c="6.086" k="1.9" omega="0.02694" theta="195"/>
    <angle c="6.638" k="1.766" omega="0.02957" theta="210"/>
    <angle c="6.857" k="1.675" omega="0.03003" theta="225"/>
    <angle c="6.768" k="1.672" omega="0.02875" theta="240"/>
    <angle c="6.582" k="1.769" omega="0.02766" theta="255"/>
    <angle c="6.534" k="1.933" omega="0.02835" theta="270"/>
    <angle c="6.726" k="2.105" omega="0.03121" theta="285"/>
    <angle c="7.063" k="2.225" omega="0.03512" theta="300"/>
    <angle c="7.332" k="2.266" omega="0.03748" theta="315"/>
    <angle c="7.359" k="2.246" omega="0.03617" theta="330"/>
    <angle c="7.147" k="2.217" omega="0.03224" theta="345"/>
  </Angles>
  <Obstacles/>
  <Parameters>
    <Width>9000</Width>
    <Height>9000</Height>
    <NTurbines>450</NTurbines>
    <WakeFreeEnergy>7393.888865</WakeFreeEnergy>
  </Parameters>
</WindField>
