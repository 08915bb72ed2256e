model ActivatedSludge "An aerated basin with Monod growth, and a settler that returns its sludge; time is in days"
  parameter Real mumax = Settle.between(3.88, 4.12) "1/d";
  parameter Real Ks = Settle.between(57, 63) "mg/L";
  parameter Real feed = Settle.between(242, 258) "Substrate in the sewage, mg/L";
  parameter Real kLa = Settle.between(114, 126) "Aeration, 1/d";
  parameter Real Y = 0.6 "Yield", decay = 0.06 "1/d";
  parameter Real Ko = 0.5, saturation = 9 "Of oxygen, mg/L";
  parameter Real D = 3 "Sewage flow over the basin's volume, 1/d";
  parameter Real r = 0.5, w = 0.03 "Returned and wasted flows over the sewage flow";
  parameter Real settler = 0.2 "Volume of the sludge blanket over the basin's";
  Real X(start = 1000, fixed = true, min = 0) "Biomass, mg/L";
  Real S(start = 40, fixed = true, min = 0) "Substrate, mg/L";
  Real O(start = 4, fixed = true, min = 0) "Oxygen, mg/L";
  Real Xr(start = 2800, fixed = true, min = 0) "Biomass in the returned sludge, mg/L";
  Real mu = mumax*S/(Ks + S)*O/(Ko + O);
equation
  der(X) = (mu - decay)*X + r*D*Xr - (1 + r)*D*X;
  der(S) = D*(feed - S) - mu*X/Y;
  der(O) = kLa*(saturation - O) - (1 + r)*D*O - (1 - Y)/Y*mu*X;
  settler*der(Xr) = (1 + r)*D*X - (r + w)*D*Xr;
  assert(O > 2, "the basin stays aerobic");
  annotation(experiment(StopTime = 25));
end ActivatedSludge;
