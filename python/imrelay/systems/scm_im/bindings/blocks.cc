// SPDX-License-Identifier: GPL-3.0-or-later
#include "bind_block.h"

#include <gnuradio/imrelay/scm_detector.h>
#include <gnuradio/imrelay/scm_mapper.h>
#include <gnuradio/imrelay/scm_reorder.h>

namespace gr::imrelay::bindings::of_scm_im {

const registration registered(stage::implementations, [](py::module_& module) {
    bind_block(module, "scm_mapper", &scm_mapper::make, "profile"_a);
    bind_setter(bind_block(module,
                           "scm_reorder",
                           &scm_reorder::make,
                           "profile"_a,
                           py::kw_only(),
                           "gain"_a = 1.0,
                           "first"_a = true),
                "gain",
                &scm_reorder::set_gain);
    bind_setter(bind_block(module,
                           "scm_detector",
                           &scm_detector::make,
                           "profile"_a,
                           py::kw_only(),
                           "output"_a = "bits",
                           "positive_bit"_a = 0,
                           "detector"_a = "profile"),
                "detector",
                &scm_detector::set_detector);
});

} // namespace gr::imrelay::bindings::of_scm_im
