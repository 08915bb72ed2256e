// Figure 1 of N. Rouquette, "Building steady-state simulators via hierarchical feedback decomposition". The paper says
// which quantities each equation holds, and that e2 cannot be solved for P2, nor e4 for P4. The formulas are our own.
model SevenEquations "An algebraic ordering with direct and indirect computations"
  parameter Real P5 = 10;
  parameter Real P6 = 15;
  Real P1, P2, P3, P4, P7, P8;
equation
  P1 - P2*P3 - P8 = 0 "e1";
  P2 + P2^3 - P7 = 0 "e2";
  P3 - 2*P4 - 1 = 0 "e3";
  P4 + P4^3 - P5 = 0 "e4";
  P4*P6 - P7 = 0 "e7";
  P5 - 2*P8 = 0 "e8";
end SevenEquations;
