<?xml version="1.0" encoding="utf-8"?>
<WindField version="3">
  <!-- Made by: wfopt generate suite/onshore, with seed 1000001. -->
  <Wind convention="from">
    <sector direction="0" probability="0.0687" c="9.415" k="1.916"/>
    <sector direction="30" probability="0.07522" c="9.602" k="2.057"/>
    <sector direction="60" probability="0.07817" c="9.681" k="2.21"/>
    <sector direction="90" probability="0.08744" c="9.911" k="2.214"/>
    <sector direction="120" probability="0.09292" c="10.036" k="2.27"/>
    <sector direction="150" probability="0.09672" c="10.119" k="2.497"/>
    <sector direction="180" probability="0.11719" c="10.514" k="2.605"/>
    <sector direction="210" probability="0.1363" c="10.825" k="2.386"/>
    <sector direction="240" probability="0.10131" c="10.214" k="2.112"/>
    <sector direction="270" probability="0.05494" c="8.956" k="2.065"/>
    <sector direction="300" probability="0.04061" c="8.334" k="2.088"/>
    <sector direction="330" probability="0.0505" c="8.782" k="1.981"/>
  </Wind>
  <Site>
    <polygon>
      1509 54
      641 1194
      -713 1359
      -1454 -16
      -754 -1088
      620 -1193
    </polygon>
  </Site>
  <Obstacles/>
  <Turbine diameter="120" hub="90" thrust="0.8">
    <polynomial cut_in="3" rated_speed="11" rated_power="3500" cut_out="25">-184.5703125 184.5703125 -61.5234375 6.8359375</polynomial>
    <sound>86 93 98 100 99 96 90 80</sound>
  </Turbine>
  <Parameters>
    <NTurbines>12</NTurbines>
    <MinSpacing>240</MinSpacing>
    <DirectionStep>5</DirectionStep>
    <Latitude>59.4</Latitude>
  </Parameters>
  <Evaluator name="bastankhah"/>
  <Objective name="energy"/>
  <Receptors>
    <receptor x="1491" y="-1017" name="house 1"/>
    <receptor x="656" y="-1725" name="house 2"/>
    <receptor x="-719" y="-1722" name="house 3"/>
    <receptor x="-1415" y="-911" name="house 4"/>
    <receptor x="-1581" y="778" name="house 5"/>
    <receptor x="-712" y="1939" name="house 6"/>
    <receptor x="660" y="1720" name="house 7"/>
    <receptor x="1904" y="585" name="house 8"/>
  </Receptors>
  <Assessment>
    <NoiseLimit>40</NoiseLimit>
    <FlickerLimit>30</FlickerLimit>
  </Assessment>
</WindField>
