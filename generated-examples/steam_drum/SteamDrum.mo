model SteamDrum "A steam drum heated by a water loop, with preheated feedwater (after Välisuo 1994, section 5)"
  parameter Real UA(unit = "kW/K") = Settle.between(900, 1100) "Heat transfer of the tubes, clean or fouled";
  parameter Real preheat = Settle.between(0.55, 0.65) "Effectiveness of the feedwater heater";
  parameter Real cp(unit = "kJ/(kg.K)") = 4.6 "Specific heat of water";
  parameter Real loopFlow(unit = "kg/s") = 400 "Through the tubes";
  parameter Real Tcold(unit = "degC") = 40 "Feedwater before its heater";
  parameter Real valve(unit = "kg/(s.bar)") = 0.4 "Of the choked steam valve";
  parameter Real gain(unit = "kg/(s.m)") = 50 "Of the level controller";
  parameter Real setpoint(unit = "m") = 2;
  parameter Real massPerLevel(unit = "kg/m") = 8000;
  parameter Real heatCapacity(unit = "kJ/K") = 90000;
  input Real Thot(unit = "degC", min = 295, max = 305, start = 300) "Water into the tubes";
  Real T(unit = "degC", min = 100, max = 320, start = 260) "In the drum";
  Real level(unit = "m", min = 0, max = 3, start = 1.6);
  Real p(unit = "bar") "Saturation pressure";
  Real Q(unit = "kW") "Heat from the tubes";
  Real Tfeed(unit = "degC") "Feedwater after its heater";
  Real feed(unit = "kg/s");
  Real steam(unit = "kg/s");
equation
  p = (T/100)^4;
  Q = loopFlow*cp*(1 - exp(-UA/(loopFlow*cp)))*(Thot - T);
  Tfeed = Tcold + preheat*(T - Tcold);
  feed = gain*(setpoint - level);
  steam = valve*p;
  massPerLevel*der(level) = feed - steam;
  heatCapacity*der(T) = Q - feed*cp*(T - Tfeed) - steam*(2900 - 4.8*T) "The last factor is the heat of evaporation";
end SteamDrum;
