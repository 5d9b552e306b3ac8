<Qucs Schematic 25.2.0>
<Properties>
  <View=0,0,1900,1150,0.7,0,0>
  <Grid=10,10,1>
  <DataSet=stub.dat>
  <DataDisplay=stub.dpl>
  <OpenDisplay=0>
</Properties>
<Symbol>
</Symbol>
<Components>
  <Eqn Dimensions 1 80 180 -30 20 0 0 "StubWidth1=1.354" 1 "StubLength1=9.784" 1 "StubWidth2=2.914" 1 "StubLength2=9.086" 1 "LineWidth1=0.1" 1 "LineLength1=5.273" 1 "FeedWidth=1.088" 1 "FeedLength=1.632" 1 "no" 0>
  <Eqn Corrections 1 1660 180 -30 20 0 0 "dL1=0.0019385" 1 "kZ1=1.0025" 1 "Q1=127.84" 1 "dL2=0.0093361" 1 "kZ2=1.0028" 1 "dL3=-0.002858" 1 "dL4=-0.01217" 1 "dL5=0.0020865" 1 "kZ3=1.0021" 1 "Q2=87.115" 1 "dL6=0.0014035" 1 "kZ4=1.0019" 1 "dL7=-0.0052786" 1 "dL8=-0.0066666" 1 "no" 0>
  <Eqn Lines 1 1470 600 -30 20 0 0 "L1=(FeedLength+StubWidth1*0.35+FeedWidth*0.09-0.0696+dL1)/1000" 0 "Z1=kZ1*49.982*(FeedWidth/1.088)^(-0.603)" 0 "Er1=2.838*(FeedWidth/1.088)^0.093" 0 "La1=L1*Er1^0.5" 0 "R1=Z1*Q1*0.19" 0 "L2=(StubLength1-FeedWidth*0.16-StubWidth1*0.32-LineWidth1*0.33-0.2853+dL2)/1000" 0 "Z2=kZ2*43.601*(StubWidth1/1.354)^(-0.644)" 0 "Er2=2.8975*(StubWidth1/1.354)^0.096" 0 "La2=L2*Er2^0.5" 0 "End1=0.22742*(StubWidth1/1.354)^0.221" 0 "L3=(End1+dL3)/1000" 0 "Ct1=L3*Er2^0.5/Z2/299792458" 0 "L4=(0.001+dL4)/1000" 0 "La3=L4*Er2^0.5" 0 "L5=(LineLength1+LineWidth1*0.78+StubWidth1*0.24+StubWidth2*0.15+0.1568+dL5)/1000" 0 "Z3=kZ3*128.8*(LineWidth1/0.1)^(-0.237)" 0 "Er3=2.4324*(LineWidth1/0.1)^0.044" 0 "La4=L5*Er3^0.5" 0 "R2=Z3*Q2*0.51" 0 "L6=(StubLength2-LineWidth1*0.25-StubWidth2*0.41-0.1443+dL6)/1000" 0 "Z4=kZ4*25.318*(StubWidth2/2.914)^(-0.769)" 0 "Er4=3.1166*(StubWidth2/2.914)^0.091" 0 "La5=L6*Er4^0.5" 0 "End2=0.26309*(StubWidth2/2.914)^0.14" 0 "L7=(End2+dL7)/1000" 0 "Ct2=L7*Er4^0.5/Z4/299792458" 0 "L8=(StubWidth2*0.48-LineWidth1*0.59-0.3243+dL8)/1000" 0 "La6=L8*Er4^0.5" 0 "no" 0>
  <Eqn Mask 1 1350 600 -30 20 0 0 "span1=(frequency+815476)*(2500815476-frequency)" 0 "in1=(1+span1/abs(span1))/2" 0 "limit11=(1-0.8491266125*in1)" 0 "yes" 0>
  <Pac P1 1 60 960 -30 58 0 1 "1" 0 "50 Ohm" 1 "0 dBm" 0 "1 GHz" 0 "26.85" 0>
  <GND * 1 60 990 0 0 0 0>
  <R RLoss1 1 190 960 -30 12 0 0 "R1" 0 "26.85" 0 "0.0" 0 "0.0" 0 "26.85" 0 "european" 0>
  <TLIN Line1 1 190 920 -35 -75 0 0 "Z1" 0 "La1" 0 "0 dB" 0 "26.85" 0>
  <TLIN Stub1 1 300 880 20 -28 0 1 "Z2" 0 "La2" 0 "0 dB" 0 "26.85" 0>
  <C CEnd1 1 330 820 -25 -32 0 0 "Ct1" 0 "" 0 "neutral" 0>
  <GND * 1 360 820 0 0 0 0>
  <TLIN Stub2 1 500 880 20 -28 0 1 "Z2" 0 "La3" 0 "0 dB" 0 "26.85" 0>
  <C CEnd2 1 530 820 -25 -32 0 0 "Ct1" 0 "" 0 "neutral" 0>
  <GND * 1 560 820 0 0 0 0>
  <R RLoss2 1 770 960 -30 12 0 0 "R2" 0 "26.85" 0 "0.0" 0 "0.0" 0 "26.85" 0 "european" 0>
  <TLIN Line2 1 770 920 -35 -75 0 0 "Z3" 0 "La4" 0 "0 dB" 0 "26.85" 0>
  <TLIN Stub3 1 880 880 20 -28 0 1 "Z4" 0 "La5" 0 "0 dB" 0 "26.85" 0>
  <C CEnd3 1 910 820 -25 -32 0 0 "Ct2" 0 "" 0 "neutral" 0>
  <GND * 1 940 820 0 0 0 0>
  <TLIN Stub4 1 120 1180 20 -28 0 1 "Z4" 0 "La6" 0 "0 dB" 0 "26.85" 0>
  <C CEnd4 1 150 1120 -25 -32 0 0 "Ct2" 0 "" 0 "neutral" 0>
  <GND * 1 180 1120 0 0 0 0>
  <R RLoss3 1 390 1260 -30 12 0 0 "R2" 0 "26.85" 0 "0.0" 0 "0.0" 0 "26.85" 0 "european" 0>
  <TLIN Line3 1 390 1220 -35 -75 0 0 "Z3" 0 "La4" 0 "0 dB" 0 "26.85" 0>
  <TLIN Stub5 1 500 1180 20 -28 0 1 "Z2" 0 "La2" 0 "0 dB" 0 "26.85" 0>
  <C CEnd5 1 530 1120 -25 -32 0 0 "Ct1" 0 "" 0 "neutral" 0>
  <GND * 1 560 1120 0 0 0 0>
  <TLIN Stub6 1 700 1180 20 -28 0 1 "Z2" 0 "La3" 0 "0 dB" 0 "26.85" 0>
  <C CEnd6 1 730 1120 -25 -32 0 0 "Ct1" 0 "" 0 "neutral" 0>
  <GND * 1 760 1120 0 0 0 0>
  <R RLoss4 1 970 1260 -30 12 0 0 "R1" 0 "26.85" 0 "0.0" 0 "0.0" 0 "26.85" 0 "european" 0>
  <TLIN Line4 1 970 1220 -35 -75 0 0 "Z1" 0 "La1" 0 "0 dB" 0 "26.85" 0>
  <Pac P2 1 1120 1260 -30 58 0 1 "2" 0 "50 Ohm" 1 "0 dBm" 0 "1 GHz" 0 "26.85" 0>
  <GND * 1 1120 1290 0 0 0 0>
  <.SP AC1 1 930 590 0 60 0 0 "lin" 1 "0.0125 GHz" 1 "5.15 GHz" 1 "901" 1 "no" 0 "1" 0 "2" 0 "no" 0 "no" 0>
  <Eqn Eqn1 1 1230 600 -26 20 0 0 "S_2_1=0" 0 "S_1_1=0" 0 "S_4_3=0" 0 "S_3_3=0" 0 "s21=S_2_1+0*frequency" 0 "s11=S_1_1+0*frequency" 0 "s43=S_4_3+0*frequency" 0 "s33=S_3_3+0*frequency" 0 "written_for=139046909" 0 "no" 0>
  <Pac P3 1 440 700 18 -26 0 1 "3" 0 "50 Ohm" 1 "0 dBm" 0 "1 GHz" 0 "26.85" 0>
  <GND * 1 440 730 0 0 0 0>
  <SPfile Prediction 1 610 670 -40 -60 0 0 "stub.s2p" 1 "rectangular" 0 "linear" 0 "open" 0 "2" 0>
  <GND * 1 610 700 0 0 0 0>
  <Pac P4 1 760 700 18 -26 0 1 "4" 0 "50 Ohm" 1 "0 dBm" 0 "1 GHz" 0 "26.85" 0>
  <GND * 1 760 730 0 0 0 0>
</Components>
<Wires>
  <440 670 580 670 "" 0 0 0 "">
  <640 670 760 670 "" 0 0 0 "">
  <60 920 60 930 "" 0 0 0 "">
  <160 920 160 960 "" 0 0 0 "">
  <220 920 220 960 "" 0 0 0 "">
  <60 920 160 920 "" 0 0 0 "">
  <220 920 300 920 "" 0 0 0 "">
  <300 910 300 920 "" 0 0 0 "">
  <300 820 300 850 "" 0 0 0 "">
  <300 920 500 920 "" 0 0 0 "">
  <500 910 500 920 "" 0 0 0 "">
  <500 820 500 850 "" 0 0 0 "">
  <740 920 740 960 "" 0 0 0 "">
  <800 920 800 960 "" 0 0 0 "">
  <500 920 740 920 "" 0 0 0 "">
  <800 920 880 920 "" 0 0 0 "">
  <880 910 880 920 "" 0 0 0 "">
  <880 820 880 850 "" 0 0 0 "">
  <880 920 1100 920 "" 0 0 0 "">
  <1100 920 1100 1060 "" 0 0 0 "">
  <60 1060 1100 1060 "" 0 0 0 "">
  <60 1060 60 1220 "" 0 0 0 "">
  <60 1220 120 1220 "" 0 0 0 "">
  <120 1210 120 1220 "" 0 0 0 "">
  <120 1120 120 1150 "" 0 0 0 "">
  <360 1220 360 1260 "" 0 0 0 "">
  <420 1220 420 1260 "" 0 0 0 "">
  <120 1220 360 1220 "" 0 0 0 "">
  <420 1220 500 1220 "" 0 0 0 "">
  <500 1210 500 1220 "" 0 0 0 "">
  <500 1120 500 1150 "" 0 0 0 "">
  <500 1220 700 1220 "" 0 0 0 "">
  <700 1210 700 1220 "" 0 0 0 "">
  <700 1120 700 1150 "" 0 0 0 "">
  <940 1220 940 1260 "" 0 0 0 "">
  <1000 1220 1000 1260 "" 0 0 0 "">
  <700 1220 940 1220 "" 0 0 0 "">
  <1000 1220 1120 1220 "" 0 0 0 "">
  <1120 1220 1120 1230 "" 0 0 0 "">
</Wires>
<Diagrams>
  <Rect 440 490 480 320 3 #c0c0c0 1 01 0 0 1000000000 6000000000 0 0.001 1 1 1 0 1 1 315 0 225 1 1 0 "frequency (Hz)" "dB" "">
	<"ngspice/ac.limit11" #808080 1 3 0 0 0>
	<"ngspice/ac.s33" #c03000 4 3 0 0 0>
	<"ngspice/ac.s43" #0030a0 4 3 0 0 0>
	<"ngspice/ac.s11" #f0b030 2 3 0 0 0>
	<"ngspice/ac.s21" #50c0f0 2 3 0 0 0>
	<"limit11" #808080 1 3 0 0 0>
	<"S[3,3]" #c03000 4 3 0 0 0>
	<"S[4,3]" #0030a0 4 3 0 0 0>
	<"S[1,1]" #f0b030 2 3 0 0 0>
	<"S[2,1]" #50c0f0 2 3 0 0 0>
  </Rect>
  <Rect 1040 490 480 320 3 #c0c0c0 1 01 0 0 500000000 3500000000 0 0.01 1 1 1 0 1 1 315 0 225 1 1 0 "frequency (Hz)" "dB" "">
	<"ngspice/ac.limit11" #808080 1 3 0 0 0>
	<"ngspice/ac.s33" #c03000 4 3 0 0 0>
	<"ngspice/ac.s43" #0030a0 4 3 0 0 0>
	<"ngspice/ac.s11" #f0b030 2 3 0 0 0>
	<"ngspice/ac.s21" #50c0f0 2 3 0 0 0>
	<"limit11" #808080 1 3 0 0 0>
	<"S[3,3]" #c03000 4 3 0 0 0>
	<"S[4,3]" #0030a0 4 3 0 0 0>
	<"S[1,1]" #f0b030 2 3 0 0 0>
	<"S[2,1]" #50c0f0 2 3 0 0 0>
  </Rect>
</Diagrams>
<Paintings>
  <Text 40 20 16 #000000 0 "Low-pass filter, DC to 2.5 GHz, order 5">
  <Text 40 55 12 #000000 0 "Press F2. Change the Dimensions by hand or with the tuner, save, and take them back with halfwave design or in its dialog.">
  <Text 40 78 12 #000000 0 "As designed, the circuit has its 3 dB point within 0.02 % of the prediction, its loss within 0.1 dB, and its worst return loss within 0.1 dB. Judge\nthe stop bands by the prediction.">
  <Text 40 140 12 #000000 0 "The copper, in mm">
  <Text 1620 120 12 #000000 0 "Found by halfwave, for what\nideal lines leave out">
  <Text 1190 670 11 #606060 0 "Lines holds the formulas from the\ndimensions to the parts' values.">
  <Text 440 140 12 #0030a0 0 "S21">
  <Text 480 140 12 #c03000 0 "S11">
  <Text 520 140 12 #000000 0 "Prediction: circuit model">
  <Text 1200 140 12 #2a8fc9 0 "S21">
  <Text 1240 140 12 #d08400 0 "S11">
  <Text 1280 140 12 #000000 0 "The circuit below">
  <Text 1450 140 12 #808080 0 "Spec mask">
  <Text 155 865 11 #606060 0 "FeedWidth\nFeedLength">
  <Text 320 872 11 #606060 0 "StubWidth1\nStubLength1">
  <Text 520 872 11 #606060 0 "StubWidth1">
  <Text 735 865 11 #606060 0 "LineWidth1\nLineLength1">
  <Text 900 872 11 #606060 0 "StubWidth2\nStubLength2">
  <Text 140 1172 11 #606060 0 "StubWidth2\nStubWidth2">
  <Text 355 1165 11 #606060 0 "LineWidth1\nLineLength1">
  <Text 520 1172 11 #606060 0 "StubWidth1\nStubLength1">
  <Text 720 1172 11 #606060 0 "StubWidth1">
  <Text 935 1165 11 #606060 0 "FeedWidth\nFeedLength">
</Paintings>
