<?xml version="1.0" encoding="utf-8"?>
<WindField version="1">
  <!-- Made by: wfopt generate suite/awkward, with seed 1000001. -->
  <Wind convention="from">
    <sector direction="0" probability="0.16461" c="10.772" k="2.016"/>
    <sector direction="30" probability="0.13016" c="10.539" k="1.953"/>
    <sector direction="60" probability="0.09914" c="10.269" k="1.957"/>
    <sector direction="90" probability="0.05584" c="9.699" k="1.994"/>
    <sector direction="120" probability="0.02494" c="8.899" k="2.093"/>
    <sector direction="150" probability="0.01817" c="8.585" k="2.195"/>
    <sector direction="180" probability="0.02945" c="9.064" k="2.224"/>
    <sector direction="210" probability="0.05468" c="9.678" k="2.263"/>
    <sector direction="240" probability="0.06651" c="9.873" k="2.419"/>
    <sector direction="270" probability="0.07451" c="9.985" k="2.567"/>
    <sector direction="300" probability="0.11364" c="10.404" k="2.491"/>
    <sector direction="330" probability="0.16833" c="10.794" k="2.228"/>
  </Wind>
  <Site>
    <polygon>
      1080 46
      1268 404
      594 704
      467 1607
      22 896
      -534 1570
      -1067 1067
      -1496 604
      -1983 167
      -891 -482
      -1009 -919
      -407 -833
      -203 -1863
      1113 -2101
      1107 -886
      1729 -788
    </polygon>
    <polygon>
      -2824 265
      -3016 797
      -3510 925
      -3781 950
      -4011 216
      -3931 -404
      -3394 -396
      -2890 -416
    </polygon>
    <polygon>
      4266 -464
      3925 133
      3471 329
      2906 108
      2497 -154
      2923 -730
      3343 -874
      3913 -714
    </polygon>
  </Site>
  <Obstacles>
    <polygon>
      498 -38
      369 302
      -4 513
      -356 99
      -324 -177
      -86 -410
      358 -335
    </polygon>
  </Obstacles>
  <Turbine diameter="120" hub="90" thrust="0.8">
    <polynomial cut_in="3" rated_speed="11" rated_power="3500" cut_out="25">-184.5703125 184.5703125 -61.5234375 6.8359375</polynomial>
  </Turbine>
  <Parameters>
    <NTurbines>39</NTurbines>
    <MinSpacing>240</MinSpacing>
    <DirectionStep>5</DirectionStep>
  </Parameters>
  <Evaluator name="bastankhah"/>
  <Objective name="energy"/>
</WindField>
