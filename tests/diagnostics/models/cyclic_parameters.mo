model Plate
  parameter Real width = 2*height;
  parameter Real height = area/width;
  parameter Real area = 4;
end Plate;
