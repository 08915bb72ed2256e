model Circuit
  Modelica.Electrical.Analog.Basic.Ground ground;
end Circuit;
