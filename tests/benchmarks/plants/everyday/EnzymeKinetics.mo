model EnzymeKinetics "An enzyme binds in milliseconds and converts its substrate in minutes; the product inhibits it"
  parameter Real kon = Settle.between(9.5, 10.5) "1/(uM s)";
  parameter Real kcat = Settle.between(9.7, 10.3) "1/s";
  parameter Real dose = Settle.between(0.098, 0.102) "Of the enzyme, uM";
  parameter Real koff = 200 "1/s";
  parameter Real kpon = 2 "1/(uM s)", kpoff = 300 "1/s";
  Real S(start = 100, fixed = true) "Substrate, uM";
  Real E(start = dose, fixed = true, nominal = 0.1) "Free enzyme";
  Real ES(start = 0, fixed = true, nominal = 0.1), EP(start = 0, fixed = true, nominal = 0.1) "Complexes";
  Real P(start = 0, fixed = true) "Product";
equation
  der(S) = koff*ES - kon*E*S;
  der(E) = (koff + kcat)*ES - kon*E*S + kpoff*EP - kpon*E*P;
  der(ES) = kon*E*S - (koff + kcat)*ES;
  der(EP) = kpon*E*P - kpoff*EP;
  der(P) = kcat*ES + kpoff*EP - kpon*E*P;
  assert(ES < 0.095, "some enzyme stays free");
  annotation(experiment(StopTime = 300));
end EnzymeKinetics;
