<?xml version="1.0" encoding="utf-8"?>
<WindField version="3">
  <!-- Made by: wfopt generate suite/onshore, with seed 1000002. -->
  <Wind convention="from">
    <sector direction="0" probability="0.03139" c="8.278" k="2.005"/>
    <sector direction="30" probability="0.05672" c="9.112" k="1.965"/>
    <sector direction="60" probability="0.08231" c="9.636" k="1.92"/>
    <sector direction="90" probability="0.08772" c="9.726" k="2.109"/>
    <sector direction="120" probability="0.10441" c="9.972" k="2.382"/>
    <sector direction="150" probability="0.13445" c="10.328" k="2.403"/>
    <sector direction="180" probability="0.13029" c="10.284" k="2.279"/>
    <sector direction="210" probability="0.10603" c="9.993" k="2.345"/>
    <sector direction="240" probability="0.10028" c="9.915" k="2.507"/>
    <sector direction="270" probability="0.08782" c="9.728" k="2.407"/>
    <sector direction="300" probability="0.05018" c="8.939" k="2.108"/>
    <sector direction="330" probability="0.02839" c="8.136" k="1.97"/>
  </Wind>
  <Site>
    <polygon>
      1300 -266
      650 1364
      -638 1118
      -1384 423
      -386 -1480
      385 -1235
    </polygon>
  </Site>
  <Obstacles/>
  <Turbine diameter="120" hub="90" thrust="0.8">
    <polynomial cut_in="3" rated_speed="11" rated_power="3500" cut_out="25">-184.5703125 184.5703125 -61.5234375 6.8359375</polynomial>
    <sound>86 93 98 100 99 96 90 80</sound>
  </Turbine>
  <Parameters>
    <NTurbines>11</NTurbines>
    <MinSpacing>240</MinSpacing>
    <DirectionStep>5</DirectionStep>
    <Latitude>48.3</Latitude>
  </Parameters>
  <Evaluator name="bastankhah"/>
  <Objective name="energy"/>
  <Receptors>
    <receptor x="1405" y="-825" name="house 1"/>
    <receptor x="12" y="-1904" name="house 2"/>
    <receptor x="-779" y="-1811" name="house 3"/>
    <receptor x="-1640" y="-225" name="house 4"/>
    <receptor x="-1423" y="1059" name="house 5"/>
    <receptor x="-104" y="1782" name="house 6"/>
    <receptor x="818" y="1863" name="house 7"/>
    <receptor x="1844" y="57" name="house 8"/>
  </Receptors>
  <Assessment>
    <NoiseLimit>40</NoiseLimit>
    <FlickerLimit>30</FlickerLimit>
  </Assessment>
</WindField>
