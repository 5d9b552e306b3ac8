<Qucs Schematic 25.2.0>
<Properties>
  <View=0,0,1900,1150,0.7,0,0>
  <Grid=10,10,1>
  <DataSet=hairpin.dat>
  <DataDisplay=hairpin.dpl>
  <OpenDisplay=0>
</Properties>
<Symbol>
</Symbol>
<Components>
  <Eqn Dimensions 1 80 180 -30 20 0 0 "Width1=1.252" 1 "Gap1=0.204" 1 "Length1=19.38" 1 "FeedWidth=1.522" 1 "FeedLength=2.4" 1 "TapLength1=11.139" 1 "TapPosition1=0.6" 1 "Opening=1.6" 1 "no" 0>
  <Eqn Corrections 1 1660 180 -30 20 0 0 "dL1=0.00073999" 1 "kZ1=1.01" 1 "dL2=-0.21592" 1 "kZ2=1.0289" 1 "Q1=44.467" 1 "dL3=-0.12835" 1 "dL4=-0.12586" 1 "pK1=-0.063663" 1 "pE1=0.00067999" 1 "kK1=0.99099" 1 "Q2=42.328" 1 "fF1=-0.17138" 1 "no" 0>
  <Eqn Lines 1 1470 600 -30 20 0 0 "L1=(FeedLength+dL1)/1000" 0 "Z1=kZ1*49.999*(FeedWidth/1.522)^(-0.589)" 0 "Er1=3.2562*(FeedWidth/1.522)^0.093" 0 "La1=L1*Er1^0.5" 0 "End1=0.30899*(Width1/1.252)^0.228" 0 "L2=(TapLength1-TapPosition1+End1+dL2)/1000" 0 "Z2=kZ2*55.878*(Width1/1.252)^(-0.551)" 0 "Er2=3.1993*(Width1/1.252)^0.088" 0 "La2=L2*Er2^0.5" 0 "R1=Z2*Q1*2" 0 "L3=(TapPosition1+Opening+Width1*0.8-0.3438+dL3)/1000" 0 "La3=L3*Er2^0.5" 0 "L4=(Length1+End1+dL4)/1000" 0 "Zm1=53.184*(Width1/1.252)^(-0.562)*(Gap1/0.204)^0.042" 0 "K1=kK1*0.30185*(Width1/1.252)^(-0.356)*(Gap1/0.204)^(-0.206)*exp((Gap1-0.204)*(-0.826))*(Gap1/0.204)^pK1" 0 "Ze1=Zm1*(1+K1)" 0 "Zo1=Zm1*(1-K1)" 0 "Ere1=3.4495*(Width1/1.252)^0.094*(Gap1/0.204)^0.005*(Gap1/0.204)^pE1" 0 "Ero1=2.7286*(Width1/1.252)^0.079*(Gap1/0.204)^0.031*(Gap1/0.204)^pE1" 0 "R2=Zm1*Q2*1.06" 0 "Cx1=fF1/1e15" 0 "no" 0>
  <Eqn Mask 1 1350 600 -30 20 0 0 "span1=(frequency-2299653141)*(2600346859-frequency)" 0 "in1=(1+span1/abs(span1))/2" 0 "span2=(frequency-3299653141)*(3600346859-frequency)" 0 "in2=(1+span2/abs(span2))/2" 0 "limit11=(1-0.7488113568*in1)" 0 "limit21=(1-0.9000000000*in2)" 0 "yes" 0>
  <Pac P1 1 60 960 -30 58 0 1 "1" 0 "50 Ohm" 1 "0 dBm" 0 "1 GHz" 0 "26.85" 0>
  <GND * 1 60 990 0 0 0 0>
  <TLIN Line1 1 190 920 -35 -75 0 0 "Z1" 0 "La1" 0 "0 dB" 0 "26.85" 0>
  <TLIN Stub1 1 300 880 20 -28 0 1 "Z2" 0 "La2" 0 "0 dB" 0 "26.85" 0>
  <R RLoss1 1 330 820 -25 -32 0 0 "R1" 0 "26.85" 0 "0.0" 0 "0.0" 0 "26.85" 0 "european" 0>
  <GND * 1 360 820 0 0 0 0>
  <TLIN Line2 1 570 920 -35 -75 0 0 "Z2" 0 "La3" 0 "0 dB" 0 "26.85" 0>
  <CTLIN Section1 1 790 950 -35 90 0 0 "Ze1" 0 "Zo1" 0 "L4" 0 "Ere1" 0 "Ero1" 0 "0 dB" 0 "0 dB" 0 "26.85" 0>
  <R RLoss2 1 850 920 -25 -32 0 0 "R2" 0 "26.85" 0 "0.0" 0 "0.0" 0 "26.85" 0 "european" 0>
  <GND * 1 880 920 0 0 0 0>
  <R RLoss3 1 730 980 -45 28 0 2 "R2" 0 "26.85" 0 "0.0" 0 "0.0" 0 "26.85" 0 "european" 0>
  <GND * 1 700 980 0 0 0 0>
  <TLIN Line3 1 1010 980 -35 15 0 0 "Z2" 0 "La3" 0 "0 dB" 0 "26.85" 0>
  <TLIN Stub2 1 1120 940 20 -28 0 1 "Z2" 0 "La2" 0 "0 dB" 0 "26.85" 0>
  <R RLoss4 1 1150 880 -25 -32 0 0 "R1" 0 "26.85" 0 "0.0" 0 "0.0" 0 "26.85" 0 "european" 0>
  <GND * 1 1180 880 0 0 0 0>
  <TLIN Line4 1 1390 980 -35 15 0 0 "Z1" 0 "La1" 0 "0 dB" 0 "26.85" 0>
  <Pac P2 1 1540 1020 -30 58 0 1 "2" 0 "50 Ohm" 1 "0 dBm" 0 "1 GHz" 0 "26.85" 0>
  <GND * 1 1540 1050 0 0 0 0>
  <C CStray1 1 150 1220 -45 25 0 0 "Cx1" 0 "" 0 "neutral" 0>
  <.SP AC1 1 930 590 0 60 0 0 "lin" 1 "1.853 GHz" 1 "3.708 GHz" 1 "765" 1 "no" 0 "1" 0 "2" 0 "no" 0 "no" 0>
  <Eqn Eqn1 1 1230 600 -26 20 0 0 "S_2_1=0" 0 "S_1_1=0" 0 "S_4_3=0" 0 "S_3_3=0" 0 "s21=S_2_1+0*frequency" 0 "s11=S_1_1+0*frequency" 0 "s43=S_4_3+0*frequency" 0 "s33=S_3_3+0*frequency" 0 "written_for=331795650" 0 "no" 0>
  <Pac P3 1 440 700 18 -26 0 1 "3" 0 "50 Ohm" 1 "0 dBm" 0 "1 GHz" 0 "26.85" 0>
  <GND * 1 440 730 0 0 0 0>
  <SPfile Prediction 1 610 670 -40 -60 0 0 "hairpin.s2p" 1 "rectangular" 0 "linear" 0 "open" 0 "2" 0>
  <GND * 1 610 700 0 0 0 0>
  <Pac P4 1 760 700 18 -26 0 1 "4" 0 "50 Ohm" 1 "0 dBm" 0 "1 GHz" 0 "26.85" 0>
  <GND * 1 760 730 0 0 0 0>
</Components>
<Wires>
  <440 670 580 670 "" 0 0 0 "">
  <640 670 760 670 "" 0 0 0 "">
  <60 920 60 930 "" 0 0 0 "">
  <60 920 60 920 "port1" 30 890 0 "">
  <60 920 160 920 "" 0 0 0 "">
  <220 920 300 920 "" 0 0 0 "">
  <300 910 300 920 "" 0 0 0 "">
  <300 820 300 850 "" 0 0 0 "">
  <300 920 540 920 "" 0 0 0 "">
  <600 920 760 920 "" 0 0 0 "">
  <760 920 760 940 "" 0 0 0 "">
  <820 920 820 940 "" 0 0 0 "">
  <820 960 820 980 "" 0 0 0 "">
  <760 960 760 980 "" 0 0 0 "">
  <820 980 980 980 "" 0 0 0 "">
  <1040 980 1120 980 "" 0 0 0 "">
  <1120 970 1120 980 "" 0 0 0 "">
  <1120 880 1120 910 "" 0 0 0 "">
  <1120 980 1360 980 "" 0 0 0 "">
  <1420 980 1540 980 "" 0 0 0 "">
  <1540 980 1540 980 "port2" 1550 950 0 "">
  <1540 980 1540 990 "" 0 0 0 "">
  <120 1220 120 1220 "port1" 70 1190 0 "">
  <180 1220 180 1220 "port2" 190 1190 0 "">
</Wires>
<Diagrams>
  <Rect 440 490 480 320 3 #c0c0c0 1 01 0 1500000000 500000000 4000000000 0 0.001 1 1 1 0 1 1 315 0 225 1 1 0 "frequency (Hz)" "dB" "">
	<"ngspice/ac.limit21" #808080 1 3 0 0 0>
	<"ngspice/ac.limit11" #808080 1 3 0 0 0>
	<"ngspice/ac.s33" #c03000 4 3 0 0 0>
	<"ngspice/ac.s43" #0030a0 4 3 0 0 0>
	<"ngspice/ac.s11" #f0b030 2 3 0 0 0>
	<"ngspice/ac.s21" #50c0f0 2 3 0 0 0>
	<"limit21" #808080 1 3 0 0 0>
	<"limit11" #808080 1 3 0 0 0>
	<"S[3,3]" #c03000 4 3 0 0 0>
	<"S[4,3]" #0030a0 4 3 0 0 0>
	<"S[1,1]" #f0b030 2 3 0 0 0>
	<"S[2,1]" #50c0f0 2 3 0 0 0>
  </Rect>
  <Rect 1040 490 480 320 3 #c0c0c0 1 01 0 2100000000 100000000 2800000000 0 0.01 1 1 1 0 1 1 315 0 225 1 1 0 "frequency (Hz)" "dB" "">
	<"ngspice/ac.limit21" #808080 1 3 0 0 0>
	<"ngspice/ac.limit11" #808080 1 3 0 0 0>
	<"ngspice/ac.s33" #c03000 4 3 0 0 0>
	<"ngspice/ac.s43" #0030a0 4 3 0 0 0>
	<"ngspice/ac.s11" #f0b030 2 3 0 0 0>
	<"ngspice/ac.s21" #50c0f0 2 3 0 0 0>
	<"limit21" #808080 1 3 0 0 0>
	<"limit11" #808080 1 3 0 0 0>
	<"S[3,3]" #c03000 4 3 0 0 0>
	<"S[4,3]" #0030a0 4 3 0 0 0>
	<"S[1,1]" #f0b030 2 3 0 0 0>
	<"S[2,1]" #50c0f0 2 3 0 0 0>
  </Rect>
</Diagrams>
<Paintings>
  <Text 40 20 16 #000000 0 "Band-pass filter, 2.3 to 2.6 GHz, order 2">
  <Text 40 55 12 #000000 0 "Press F2. Change the Dimensions by hand or with the tuner, save, and take them back with halfwave design or in its dialog.">
  <Text 40 78 12 #000000 0 "As designed, the circuit has its centre within 0.02 % and its width 10 dB down within 0.1 % of the prediction, its loss within 0.1 dB, and its worst\nreturn loss within 0.1 dB. Judge the stop bands by the prediction.">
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
  <Text 320 872 11 #606060 0 "Width1\nTapLength1">
  <Text 535 865 11 #606060 0 "Width1\nTapPosition1">
  <Text 755 1060 11 #606060 0 "Width1\nGap1\nLength1">
  <Text 975 1015 11 #606060 0 "Width1\nTapPosition1">
  <Text 1140 932 11 #606060 0 "Width1\nTapLength1">
  <Text 1355 1015 11 #606060 0 "FeedWidth\nFeedLength">
  <Text 40 1150 11 #606060 0 "Coupling past a neighbour, joined by labels">
</Paintings>
