// One small model for each structure that Rouquette's paper names. It gives no equations for them; these are our own.
// In each, every x is 1 and every y is 2 at the solution.
model StateFeedback "The way back uses the output alone"
  Real x(min = 0, start = 3), y;
equation
  y = x + x^3;
  x = 5/(1 + y^2);
end StateFeedback;

model ControlFeedback "The controller compares the output with the input"
  Real x(min = 0, start = 3), y, error;
equation
  y = x + x^3;
  error = y*abs(y) - 3*x*abs(x);
  x = 2/(1 + error^2);
end ControlFeedback;

model NestedFeedback "Without its separator, one loop is left (step 7, n = 1)"
  Real x[2](each min = 0, each start = 3), y[2];
equation
  for i in 1:2 loop
    y[i] = x[i] + x[i]^3;
  end for;
  x[1] = 6/(1 + y[1]^2 + x[2]^2);
  x[2] = 6/(1 + y[2]^2 + x[1]^2);
end NestedFeedback;

model AggregateFeedback "Without its separator, several loops are left (step 7, n > 1)"
  Real x[3](each min = 0, each start = 3), y[3];
equation
  for i in 1:3 loop
    y[i] = x[i] + x[i]^3;
  end for;
  x[1] = 7/(1 + y[1]^2 + x[2]^2 + x[3]^2);
  for i in 2:3 loop
    x[i] = 6/(1 + y[i]^2 + x[1]^2);
  end for;
end AggregateFeedback;

model ComplexFeedback "Fully connected, so there is no separator (step 1)"
  Real x[3](each min = 0, each start = 3), y[3];
equation
  for i in 1:3 loop
    y[i] = x[i] + x[i]^3;
    x[i] = 8/(1 + y[i]^2 + x[1]^2 + x[2]^2 + x[3]^2);
  end for;
end ComplexFeedback;
