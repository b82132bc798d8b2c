// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/imrelay/cr_primary_detector.h>
#include <gnuradio/imrelay/cr_reassembler.h>
#include <gnuradio/imrelay/cr_secondary_detector.h>
#include <gnuradio/imrelay/cr_secondary_mapper.h>
#include <gnuradio/imrelay/cr_sensing.h>

#include "blocks/make_block.h"
#include "systems/im_cr/nodes/network.h"
#include "systems/im_cr/nodes/stages.h"

namespace gr::imrelay {
namespace {

namespace cr = phy::cr;

const cr::network& users(const profile& link)
{
    return link.network().as<cr::network>("must be im-cr for this block");
}

} // namespace

cr_sensing::sptr cr_sensing::make(const profile& link, std::optional<double> threshold_db)
{
    options chosen;
    chosen.tuning["threshold_db"] = threshold_db.value_or(-HUGE_VAL);
    const auto stage = [=](const phy::metadata& tuning) {
        const double level = std::get<double>(tuning.at("threshold_db"));
        const double threshold =
            std::pow(10, within("threshold_db", level, -HUGE_VAL, 200) / 10);
        return cr::make_sensing(users(link).subblock(), users(link).sensing(), threshold);
    };
    return make_tunable<cr_sensing>(link, stage, chosen);
}

cr_secondary_mapper::sptr cr_secondary_mapper::make(const profile& link)
{
    return make_block<cr_secondary_mapper>(
        link, [=] { return cr::make_mapper(users(link).subblock()); });
}

cr_primary_detector::sptr cr_primary_detector::make(const profile& link,
                                                    bool soft,
                                                    double secondary_power,
                                                    double csi_error,
                                                    size_t positive_bit,
                                                    const std::string& detector)
{
    const auto power =
        static_cast<float>(within("secondary_power", secondary_power, 1e-12, 1e12));
    const auto error = static_cast<float>(within("csi_error", csi_error, 0, 1e12));
    const auto stage = [=](const phy::metadata& tuning) {
        const auto rule = users(with_detector(link, tuning)).detector;
        return cr::make_primary_detector(
            users(link).subblock(), rule, soft, power, error);
    };
    return make_tunable<cr_primary_detector>(
        link, stage, detecting(soft, positive_bit, detector));
}

cr_secondary_detector::sptr
cr_secondary_detector::make(const profile& link, bool soft, size_t positive_bit)
{
    return make_block<cr_secondary_detector>(
        link,
        [=] { return cr::make_secondary_detector(users(link).subblock(), soft); },
        detecting(soft, positive_bit));
}

cr_reassembler::sptr cr_reassembler::make(const profile& link)
{
    return make_block<cr_reassembler>(
        link, [=] { return cr::make_reassembler(users(link).shared); });
}

} // namespace gr::imrelay
