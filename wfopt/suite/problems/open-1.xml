<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Made by: wfopt generate suite/open, with seed 1000001. -->
  <Wind convention="from">
    <sector direction="0" probability="0.08382" c="9.6" k="2.181"/>
    <sector direction="30" probability="0.07512" c="9.345" k="2.179"/>
    <sector direction="60" probability="0.05488" c="8.616" k="2.294"/>
    <sector direction="90" probability="0.04799" c="8.304" k="2.204"/>
    <sector direction="120" probability="0.05827" c="8.755" k="1.921"/>
    <sector direction="150" probability="0.08116" c="9.524" k="1.805"/>
    <sector direction="180" probability="0.10894" c="10.208" k="1.98"/>
    <sector direction="210" probability="0.13099" c="10.637" k="2.204"/>
    <sector direction="240" probability="0.12449" c="10.518" k="2.329"/>
    <sector direction="270" probability="0.09173" c="9.809" k="2.435"/>
    <sector direction="300" probability="0.07011" c="9.185" k="2.495"/>
    <sector direction="330" probability="0.0725" c="9.262" k="2.372"/>
  </Wind>
  <Site>
    <polygon>
      2245 -497
      1393 1773
      -1493 1601
      -2298 557
      -1010 -2095
      1035 -2092
    </polygon>
  </Site>
  <Obstacles/>
  <Turbine diameter="120" hub="90" thrust="0.8">
    <polynomial cut_in="3" rated_speed="11" rated_power="3500" cut_out="25">-184.5703125 184.5703125 -61.5234375 6.8359375</polynomial>
  </Turbine>
  <Parameters>
    <NTurbines>45</NTurbines>
    <MinSpacing>240</MinSpacing>
    <DirectionStep>5</DirectionStep>
  </Parameters>
  <Evaluator name="bastankhah"/>
  <Objective name="energy"/>
</WindField>
