// SPDX-License-Identifier: GPL-3.0-or-later
#include "bind_block.h"

#include <gnuradio/imrelay/cr_primary_detector.h>
#include <gnuradio/imrelay/cr_reassembler.h>
#include <gnuradio/imrelay/cr_secondary_detector.h>
#include <gnuradio/imrelay/cr_secondary_mapper.h>
#include <gnuradio/imrelay/cr_sensing.h>

namespace gr::imrelay::bindings::of_im_cr {

const registration registered(stage::implementations, [](py::module_& module) {
    bind_setter(bind_block(module,
                           "cr_sensing",
                           &cr_sensing::make,
                           "profile"_a,
                           py::kw_only(),
                           "threshold_db"_a = py::none()),
                "threshold_db",
                &cr_sensing::set_threshold_db);
    bind_block(module, "cr_reassembler", &cr_reassembler::make, "profile"_a);
    bind_block(module, "cr_secondary_mapper", &cr_secondary_mapper::make, "profile"_a);
    bind_setter(bind_block(module,
                           "cr_primary_detector",
                           &cr_primary_detector::make,
                           "profile"_a,
                           py::kw_only(),
                           "soft"_a = false,
                           "secondary_power"_a = 1.0,
                           "csi_error"_a = 0.0,
                           "positive_bit"_a = 0,
                           "detector"_a = "profile"),
                "detector",
                &cr_primary_detector::set_detector);
    bind_block(module,
               "cr_secondary_detector",
               &cr_secondary_detector::make,
               "profile"_a,
               py::kw_only(),
               "soft"_a = false,
               "positive_bit"_a = 0);
});

} // namespace gr::imrelay::bindings::of_im_cr
