// ISO 286 grades a tolerance by how hard it is to hold, from IT1 to IT18: the same grade allows a
// wider tolerance on a larger size.
#pragma once

// Returns the grade, from 1 to 18, that is nearest to a tolerance of that width on that nominal
// size. Both are in millimetres.
int iso_grade(double size, double width);
