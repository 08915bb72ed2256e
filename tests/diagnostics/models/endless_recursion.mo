model Series
  function term
    input Integer n;
    output Real y;
  algorithm
    y := term(n + 1)/2;
  end term;
  Real total = term(1);
end Series;
