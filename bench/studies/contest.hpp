#pragma once

#include "studies/catalogue.hpp"

namespace logcov::study {

/// One comparison in each replicate. It records "estimate_best", and every method under its name
/// and that with " (raw)". One that has no fit scores infinity.
Experiment contest(const Design& design, const std::vector<Loss>& losses);

/// Of some methods, standardized or raw, the name of the one with the least mean loss.
std::string leader(const Results& results, const std::string& design, const std::string& loss,
                   const std::vector<Method>& among);

}  // namespace logcov::study
