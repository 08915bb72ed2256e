package SteamCycle "A steam power plant on the standard library's IF97 water"
  import Modelica.Units.SI;
  package Water = Modelica.Media.Water.StandardWater;

  connector Port
    Water.AbsolutePressure p;
    flow SI.MassFlowRate m;
    stream Water.SpecificEnthalpy h;
  end Port;

  partial model Passage "Water or steam flows from the inlet to the outlet"
    parameter SI.MassFlowRate m0 "design flow";
    parameter SI.Pressure p0 "design pressure at the inlet";
    parameter SI.SpecificEnthalpy h0 "first guess at the outlet";
    Port inlet(p(start = p0, nominal = p0), m(start = m0, nominal = m0));
    Port outlet(h(start = h0));
    SI.SpecificEnthalpy h_in = inStream(inlet.h);
    SI.Power gain(nominal = 1e8) = inlet.m*(outlet.h - h_in) "what the water takes up";
  equation
    inlet.m + outlet.m = 0;
    inlet.h = 0 "nothing flows back";
  end Passage;

  model Heater "Heats to a set temperature"
    extends Passage;
    parameter SI.Temperature T "at the outlet";
    parameter Real loss "share of the pressure that is lost at the design flow";
  equation
    outlet.p = inlet.p*(1 - loss*(inlet.m/m0)^2);
    outlet.h = Water.specificEnthalpy_pT(outlet.p, T);
  end Heater;

  model Boiler "Raises as much steam as its heat allows"
    extends Heater;
    parameter SI.Power heat;
  equation
    gain = heat;
  end Boiler;

  model Turbine "A group of stages that follows Stodola's cone law"
    extends Passage;
    parameter SI.Temperature T0 "design temperature at the inlet";
    parameter Real efficiency = 0.88 "isentropic";
    Water.Temperature T_in(start = T0) = Water.temperature_ph(inlet.p, h_in);
    Water.SpecificEntropy s_in(start = 7000) = Water.specificEntropy(Water.setState_ph(inlet.p, h_in));
    Water.SpecificEnthalpy h_ideal(start = h0) = Water.specificEnthalpy_ps(outlet.p, s_in);
  equation
    inlet.p = sqrt(outlet.p^2 + (p0*inlet.m/m0)^2*T_in/T0);
    outlet.h = h_in - efficiency*(h_in - h_ideal);
  end Turbine;

  model Pump "Gives whatever pressure the plant needs"
    extends Passage;
    parameter Real efficiency = 0.8;
    Water.Density d(start = 950) = Water.density_ph(inlet.p, h_in);
  equation
    outlet.h = h_in + (outlet.p - inlet.p)/(d*efficiency);
  end Pump;

  model Condenser "Its pressure settles where the cooling water takes up the heat"
    extends Passage;
    parameter SI.Temperature T_cooling;
    parameter SI.ThermalConductance conductance "from the steam to the cooling water as it enters";
    Water.Temperature T(start = 305) = Water.saturationTemperature(inlet.p);
  equation
    outlet.p = inlet.p;
    outlet.h = Water.bubbleEnthalpy(Water.setSat_p(outlet.p));
    -gain = conductance*(T - T_cooling);
  end Condenser;

  model Bleed "Takes off as much steam as its consumer draws"
    Port inlet, outlet, tap;
  equation
    inlet.m + outlet.m + tap.m = 0;
    outlet.p = inlet.p;
    tap.p = inlet.p;
    outlet.h = inStream(inlet.h);
    tap.h = inStream(inlet.h);
    inlet.h = 0;
  end Bleed;

  model Deaerator "Brings the condensate to the boil. In a closed cycle its mass balance follows from the others"
    parameter SI.MassFlowRate m0 "design flow of steam";
    Port condensate, steam(m(start = m0, nominal = m0)), outlet(h(start = 7e5));
  equation
    condensate.p = steam.p;
    outlet.p = steam.p;
    outlet.h = Water.bubbleEnthalpy(Water.setSat_p(outlet.p));
    steam.m*(inStream(steam.h) - outlet.h) = condensate.m*(outlet.h - inStream(condensate.h));
    condensate.h = 0;
    steam.h = 0;
  end Deaerator;

  model Plant "A reheat cycle with a deaerator, at sliding pressure"
    parameter SI.Power heat = 275e6 "of the boiler";
    parameter SI.Temperature T_cooling = 288.15;
    Boiler boiler(heat = heat, T = 813.15, loss = 0.1, m0 = 100, p0 = 135e5, h0 = 3.45e6);
    Turbine high(m0 = 100, p0 = 118e5, T0 = 813.15, h0 = 3.1e6);
    Heater reheater(T = 813.15, loss = 0.08, m0 = 100, p0 = 32e5, h0 = 3.55e6);
    Turbine middle(m0 = 100, p0 = 29e5, T0 = 813.15, h0 = 3.15e6);
    Bleed bleed;
    Turbine low(m0 = 82, p0 = 7e5, T0 = 610, h0 = 2.4e6);
    Condenser condenser(T_cooling = T_cooling, conductance = 10e6, m0 = 82, p0 = 5e3, h0 = 1.4e5);
    Pump condensatePump(m0 = 82, p0 = 5e3, h0 = 1.4e5);
    Deaerator deaerator(m0 = 18);
    Pump feedPump(m0 = 100, p0 = 7e5, h0 = 7.1e5);
    SI.Power power = -(high.gain + middle.gain + low.gain + condensatePump.gain + feedPump.gain);
    Real efficiency = power/(boiler.gain + reheater.gain);
  equation
    connect(boiler.outlet, high.inlet);
    connect(high.outlet, reheater.inlet);
    connect(reheater.outlet, middle.inlet);
    connect(middle.outlet, bleed.inlet);
    connect(bleed.outlet, low.inlet);
    connect(bleed.tap, deaerator.steam);
    connect(low.outlet, condenser.inlet);
    connect(condenser.outlet, condensatePump.inlet);
    connect(condensatePump.outlet, deaerator.condensate);
    connect(deaerator.outlet, feedPump.inlet);
    connect(feedPump.outlet, boiler.inlet);
  end Plant;
end SteamCycle;
