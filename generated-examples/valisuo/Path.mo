model Path "The way from a to d that avoids c (Välisuo 1994, section 4.3.4, Table 31)"
  type Node = enumeration(a, b, c, d, f, g);
  input Boolean go(start = false) "Takes one step as it becomes true";
  input Boolean first(start = true) "Of two transitions, the first";
  Node node(start = Node.a, fixed = true);
  Node next;
equation
  next = if pre(node) == Node.a then (if first then Node.b else Node.f)
    elseif pre(node) == Node.b then (if first then Node.c else Node.a)
    elseif pre(node) == Node.f then Node.g
    else Node.d;
  when go then
    node = if next == Node.c then pre(node) else next "c is not admissible";
  end when;
end Path;
