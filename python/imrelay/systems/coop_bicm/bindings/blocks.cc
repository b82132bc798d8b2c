// SPDX-License-Identifier: GPL-3.0-or-later
#include "bind_block.h"

#include <gnuradio/imrelay/bicm_decoder.h>
#include <gnuradio/imrelay/bicm_encoder.h>
#include <gnuradio/imrelay/copy_combiner.h>
#include <gnuradio/imrelay/masking_relay.h>
#include <gnuradio/imrelay/slot_combiner.h>

namespace gr::imrelay::bindings::of_coop_bicm {

const registration registered(stage::implementations, [](py::module_& module) {
    bind_block(module, "copy_combiner", &copy_combiner::make, "profile"_a);
    bind_block(module, "bicm_encoder", &bicm_encoder::make, "profile"_a);
    bind_block(module,
               "masking_relay",
               &masking_relay::make,
               "profile"_a,
               py::kw_only(),
               "id"_a = 1,
               "slot"_a = py::none());
    bind_block(module,
               "slot_combiner",
               &slot_combiner::make,
               "profile"_a,
               py::kw_only(),
               "direct"_a = false,
               "own_noise"_a = 0.0);
    bind_block(module,
               "bicm_decoder",
               &bicm_decoder::make,
               "profile"_a,
               py::kw_only(),
               "soft"_a = false,
               "positive_bit"_a = 0);
});

} // namespace gr::imrelay::bindings::of_coop_bicm
