model Cart
  import Modelica.Units.SI;
  model Spring
    parameter SI.TranslationalSpringConstant stiffness = 100;
  end Spring;
  parameter SI.Mass mass = 2;
  parameter Real track(unit = "km") = 3;
  parameter SI.Time delay = 1;
  Spring spring(stiffness = mass/delay);
  SI.Position x;
  SI.Velocity v;
  SI.Power power;
  Real decay, brake;
equation
  der(x) = v + track;
  mass*der(v) = power;
  power = mass*v^2;
  decay = exp(-x/delay);
  brake = if x > delay then 1 else 0;
end Cart;
