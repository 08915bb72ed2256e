model Heater
  import Modelica.Units.SI;
  model Coil
    parameter Real resistance = 10;
    Real current = 230/resistance;
  end Coil;
  Coil first(resistence = 20), second;
  SI.Temprature wall = 300;
  Real power(strat = 1);
  Real loss;
equation
  power = 230*second.curent;
  loss = sqr(power);
end Heater;
