<Qucs Schematic 25.2.0>
<Properties>
  <View=0,0,1900,1150,0.7,0,0>
  <Grid=10,10,1>
  <DataSet=low-pass.dat>
  <DataDisplay=low-pass.dpl>
  <OpenDisplay=0>
</Properties>
<Symbol>
</Symbol>
<Components>
  <Eqn Dimensions 1 80 180 -30 20 0 0 "StepWidth1=3.408" 1 "StepLength1=3.044" 1 "StepWidth2=0.1" 1 "StepLength2=7.015" 1 "StepWidth3=3.408" 1 "StepLength3=4.7" 1 "FeedWidth=0.489" 1 "FeedLength=1.524" 1 "no" 0>
  <Eqn Corrections 1 1660 180 -30 20 0 0 "dL1=-0.0081596" 1 "kZ1=0.99949" 1 "Q1=102.45" 1 "dL2=-0.015858" 1 "kZ2=1.0034" 1 "Q2=119" 1 "dL3=0.006956" 1 "kZ3=1.0025" 1 "Q3=83.831" 1 "dL4=-0.012511" 1 "kZ4=1.0042" 1 "Q4=118.82" 1 "no" 0>
  <Eqn Lines 1 1470 600 -30 20 0 0 "L1=(FeedLength+FeedWidth*0.07+StepWidth1*0.06-0.1138+dL1)/1000" 0 "Z1=kZ1*49.965*(FeedWidth/0.489)^(-0.512)" 0 "Er1=3.6854*(FeedWidth/0.489)^(-0.002)" 0 "La1=L1*Er1^0.5" 0 "R1=Z1*Q1*0.17" 0 "L2=(StepLength1+StepWidth1*0.02-StepWidth2*0.06-FeedWidth*0.06+0.3411+dL2)/1000" 0 "Z2=kZ2*12.5*(StepWidth1/3.408)^(-0.875)" 0 "Er2=3.6799" 0 "La2=L2*Er2^0.5" 0 "R2=Z2*Q2*0.34" 0 "L3=(StepLength2+StepWidth2*0.45+StepWidth1*0.04+StepWidth3*0.04-0.176+dL3)/1000" 0 "Z3=kZ3*89.242*(StepWidth2/0.1)^(-0.249)" 0 "Er3=3.7055*(StepWidth2/0.1)^(-0.005)" 0 "La3=L3*Er3^0.5" 0 "R3=Z3*Q3*0.72" 0 "L4=(StepLength3+StepWidth3*0.01-StepWidth2*0.12+0.3752+dL4)/1000" 0 "Z4=kZ4*12.5*(StepWidth3/3.408)^(-0.875)" 0 "Er4=3.6799" 0 "La4=L4*Er4^0.5" 0 "R4=Z4*Q4*0.51" 0 "no" 0>
  <Eqn Mask 1 1350 600 -30 20 0 0 "span1=(frequency+815476)*(2500815476-frequency)" 0 "in1=(1+span1/abs(span1))/2" 0 "limit11=(1-0.7488113568*in1)" 0 "yes" 0>
  <Pac P1 1 60 900 -30 58 0 1 "1" 0 "50 Ohm" 1 "0 dBm" 0 "1 GHz" 0 "26.85" 0>
  <GND * 1 60 930 0 0 0 0>
  <R RLoss1 1 190 900 -30 12 0 0 "R1" 0 "26.85" 0 "0.0" 0 "0.0" 0 "26.85" 0 "european" 0>
  <TLIN Line1 1 190 860 -35 -75 0 0 "Z1" 0 "La1" 0 "0 dB" 0 "26.85" 0>
  <R RLoss2 1 370 900 -30 12 0 0 "R2" 0 "26.85" 0 "0.0" 0 "0.0" 0 "26.85" 0 "european" 0>
  <TLIN Line2 1 370 860 -35 -75 0 0 "Z2" 0 "La2" 0 "0 dB" 0 "26.85" 0>
  <R RLoss3 1 550 900 -30 12 0 0 "R3" 0 "26.85" 0 "0.0" 0 "0.0" 0 "26.85" 0 "european" 0>
  <TLIN Line3 1 550 860 -35 -75 0 0 "Z3" 0 "La3" 0 "0 dB" 0 "26.85" 0>
  <R RLoss4 1 730 900 -30 12 0 0 "R4" 0 "26.85" 0 "0.0" 0 "0.0" 0 "26.85" 0 "european" 0>
  <TLIN Line4 1 730 860 -35 -75 0 0 "Z4" 0 "La4" 0 "0 dB" 0 "26.85" 0>
  <R RLoss5 1 910 900 -30 12 0 0 "R3" 0 "26.85" 0 "0.0" 0 "0.0" 0 "26.85" 0 "european" 0>
  <TLIN Line5 1 910 860 -35 -75 0 0 "Z3" 0 "La3" 0 "0 dB" 0 "26.85" 0>
  <R RLoss6 1 1090 900 -30 12 0 0 "R2" 0 "26.85" 0 "0.0" 0 "0.0" 0 "26.85" 0 "european" 0>
  <TLIN Line6 1 1090 860 -35 -75 0 0 "Z2" 0 "La2" 0 "0 dB" 0 "26.85" 0>
  <R RLoss7 1 1270 900 -30 12 0 0 "R1" 0 "26.85" 0 "0.0" 0 "0.0" 0 "26.85" 0 "european" 0>
  <TLIN Line7 1 1270 860 -35 -75 0 0 "Z1" 0 "La1" 0 "0 dB" 0 "26.85" 0>
  <Pac P2 1 1420 900 -30 58 0 1 "2" 0 "50 Ohm" 1 "0 dBm" 0 "1 GHz" 0 "26.85" 0>
  <GND * 1 1420 930 0 0 0 0>
  <.SP AC1 1 930 590 0 60 0 0 "lin" 1 "0.0125 GHz" 1 "5.15 GHz" 1 "901" 1 "no" 0 "1" 0 "2" 0 "no" 0 "no" 0>
  <Eqn Eqn1 1 1230 600 -26 20 0 0 "S_2_1=0" 0 "S_1_1=0" 0 "S_4_3=0" 0 "S_3_3=0" 0 "s21=S_2_1+0*frequency" 0 "s11=S_1_1+0*frequency" 0 "s43=S_4_3+0*frequency" 0 "s33=S_3_3+0*frequency" 0 "written_for=37675144" 0 "no" 0>
  <Pac P3 1 440 700 18 -26 0 1 "3" 0 "50 Ohm" 1 "0 dBm" 0 "1 GHz" 0 "26.85" 0>
  <GND * 1 440 730 0 0 0 0>
  <SPfile Prediction 1 610 670 -40 -60 0 0 "low-pass.s2p" 1 "rectangular" 0 "linear" 0 "open" 0 "2" 0>
  <GND * 1 610 700 0 0 0 0>
  <Pac P4 1 760 700 18 -26 0 1 "4" 0 "50 Ohm" 1 "0 dBm" 0 "1 GHz" 0 "26.85" 0>
  <GND * 1 760 730 0 0 0 0>
</Components>
<Wires>
  <440 670 580 670 "" 0 0 0 "">
  <640 670 760 670 "" 0 0 0 "">
  <60 860 60 870 "" 0 0 0 "">
  <160 860 160 900 "" 0 0 0 "">
  <220 860 220 900 "" 0 0 0 "">
  <60 860 160 860 "" 0 0 0 "">
  <340 860 340 900 "" 0 0 0 "">
  <400 860 400 900 "" 0 0 0 "">
  <220 860 340 860 "" 0 0 0 "">
  <520 860 520 900 "" 0 0 0 "">
  <580 860 580 900 "" 0 0 0 "">
  <400 860 520 860 "" 0 0 0 "">
  <700 860 700 900 "" 0 0 0 "">
  <760 860 760 900 "" 0 0 0 "">
  <580 860 700 860 "" 0 0 0 "">
  <880 860 880 900 "" 0 0 0 "">
  <940 860 940 900 "" 0 0 0 "">
  <760 860 880 860 "" 0 0 0 "">
  <1060 860 1060 900 "" 0 0 0 "">
  <1120 860 1120 900 "" 0 0 0 "">
  <940 860 1060 860 "" 0 0 0 "">
  <1240 860 1240 900 "" 0 0 0 "">
  <1300 860 1300 900 "" 0 0 0 "">
  <1120 860 1240 860 "" 0 0 0 "">
  <1300 860 1420 860 "" 0 0 0 "">
  <1420 860 1420 870 "" 0 0 0 "">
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
  <Text 40 78 12 #000000 0 "As designed, the circuit has its 3 dB point within 0.03 % of the prediction, its loss within 0.1 dB, and its worst return loss within 0.1 dB. Judge\nthe stop bands by the prediction.">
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
  <Text 155 805 11 #606060 0 "FeedWidth\nFeedLength">
  <Text 335 805 11 #606060 0 "StepWidth1\nStepLength1">
  <Text 515 805 11 #606060 0 "StepWidth2\nStepLength2">
  <Text 695 805 11 #606060 0 "StepWidth3\nStepLength3">
  <Text 875 805 11 #606060 0 "StepWidth2\nStepLength2">
  <Text 1055 805 11 #606060 0 "StepWidth1\nStepLength1">
  <Text 1235 805 11 #606060 0 "FeedWidth\nFeedLength">
</Paintings>
