model Reactor "An adiabatic stirred tank, burning steadily until its feed is diluted"
  parameter Real Cai(unit = "mol/m3") = Settle.between(600, 650) "Concentration of the feed, which was 1000";
  parameter Real Ti(unit = "K") = 303 "Temperature of the feed";
  parameter Real tau(unit = "s") = 60 "Residence time";
  parameter Real k0(unit = "1/s") = 1.2e9 "Frequency factor";
  parameter Real E(unit = "K") = 8750 "Activation energy over the gas constant";
  parameter Real dH(unit = "K.m3/mol") = -0.1 "Heat of reaction over the heat capacity of a unit volume";
  Real Ca(unit = "mol/m3", start = 45.7, fixed = true) "Concentration in the tank";
  Real T(unit = "K", start = 398.4, fixed = true) "Temperature in the tank";
  Real rate(unit = "mol/(m3.s)") = k0*exp(-E/T)*Ca;
equation
  der(Ca) = (Cai - Ca)/tau - rate;
  der(T) = (Ti - T)/tau - dH*rate;
  assert(T >= 340, "the reaction dies");
end Reactor;
