model Tank
  Real level, outflow;
equation
  outflow = 0.2*level
  der(level) = -outflow;
end Tank;
