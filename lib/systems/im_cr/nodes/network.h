// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/profile/network.h"
#include "systems/im_cr/nodes/nodes.h"

namespace gr::imrelay::phy::cr {

/// What im-cr and its baseline have in common: all but the secondary transmitter.
class shared_network : public phy::network
{
public:
    processor::sptr node(const role& part) const override;
    processor::sptr framer(framer_inputs wiring) const override;
    gain_rule relay_gain() const override { return { d_variable_gain, input_level_db }; }
    /// The source goes on for as long as the secondary users' packets should need.
    by_name<processor::sptr> linked_nodes(const by_name<role>& roles) const override;

    profile::sptr shared;
    core::cr::detector detector = core::cr::detector::ml1;

protected:
    explicit shared_network(const flag_reader& given);

    /// \param primary The primary's packets in a whole link, and otherwise null.
    virtual processor::sptr secondary(const role& part, const sending* primary) const = 0;

    /// The stages' streams are those of one antenna.
    void require_one_antenna() const;

    bool d_variable_gain = false;

private:
    void check(const role& part) const;

    size_t d_min_frames;
};

/// im-cr.
class network : public shared_network
{
public:
    explicit network(const flag_reader& given);

    /// The rule of a node that knows only what it receives.
    core::cr::sensing sensing() const;
    /// For the stages.
    const core::cr::shared_subblock::sptr& subblock() const;

private:
    processor::sptr secondary(const role& part, const sending* primary) const override;

    core::cr::shared_subblock::sptr d_subblock;
    std::string d_sensing;
    double d_threshold = 0; ///< linear
};

} // namespace gr::imrelay::phy::cr
