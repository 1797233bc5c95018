// The whole C++ interface.
#pragma once

#include "restorex/adaptive_filters.hpp"
#include "restorex/denoise.hpp"
#include "restorex/gaussian_filter.hpp"
#include "restorex/mean_filters.hpp"
#include "restorex/nd/filters.hpp"
#include "restorex/order_filters.hpp"
#include "restorex/runtime.hpp"
#include "restorex/stacks.hpp"
