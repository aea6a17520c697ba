// Linking this with first.cpp shows that no header defines anything twice.

#include <logcov/logcov.hpp>

Eigen::Index dimension_elsewhere() { return logcov::Basis::lower(2).dimension(); }
