# Written by tools/profile_block.py. Do not edit; run ./check generate.
id: imrelay_profile
label: Link Profile
category: '[IM Relay]/Link'
flags: [show_id, python]

parameters:
-   id: "scheme"
    label: "Scheme"
    dtype: "string"
    default: "ofdm-im"
    options: ["coop-bicm", "custom", "dm-ofdm-im", "im-cr", "jm-iq-snm", "jm-snm", "ofdm", "ofdm-cr", "ofdm-im", "scm-im", "snm"]
    hide: "${ 'all' if config else 'none' }"
-   id: "coop_bicm_mod"
    label: "Constellation"
    dtype: "string"
    options: ["bpsk", "qpsk", "4psk", "8psk", "16psk", "32psk", "64psk", "8qam", "16qam", "32qam", "64qam", "256qam", "2pam", "4pam", "8pam"]
    default: "16qam"
    hide: "${ 'all' if config or scheme not in ['coop-bicm'] else 'none' }"
-   id: "coop_bicm_code"
    label: "Code"
    dtype: "string"
    default: "7,5"
    hide: "${ 'all' if config or scheme not in ['coop-bicm'] else 'none' }"
-   id: "coop_bicm_carriers"
    label: "Carriers"
    dtype: "string"
    default: "band"
    hide: "${ 'all' if config or scheme not in ['coop-bicm'] else 'none' }"
-   id: "coop_bicm_stride"
    label: "Stride"
    dtype: "int"
    default: "7"
    hide: "${ 'all' if config or scheme not in ['coop-bicm'] else 'part' if str(coop_bicm_stride) == '7' else 'none' }"
-   id: "coop_bicm_relays"
    label: "Relays"
    dtype: "string"
    default: "2:2,2:2"
    hide: "${ 'all' if config or scheme not in ['coop-bicm'] else 'part' if str(coop_bicm_relays) == '2:2,2:2' else 'none' }"
-   id: "coop_bicm_hop_gain_db"
    label: "Hop gain (dB)"
    dtype: "string"
    default: ""
    hide: "${ 'all' if config or scheme not in ['coop-bicm'] else 'part' if str(coop_bicm_hop_gain_db) == '' else 'none' }"
-   id: "coop_bicm_direct_taps"
    label: "Direct taps"
    dtype: "int"
    default: "0"
    hide: "${ 'all' if config or scheme not in ['coop-bicm'] else 'part' if str(coop_bicm_direct_taps) == '0' else 'none' }"
-   id: "coop_bicm_direct_gain_db"
    label: "Direct gain (dB)"
    dtype: "real"
    default: "0.0"
    hide: "${ 'all' if config or scheme not in ['coop-bicm'] else 'part' if str(coop_bicm_direct_gain_db) == '0.0' else 'none' }"
-   id: "coop_bicm_tap_decay_db"
    label: "Tap decay (dB)"
    dtype: "real"
    default: "0.0"
    hide: "${ 'all' if config or scheme not in ['coop-bicm'] else 'part' if str(coop_bicm_tap_decay_db) == '0.0' else 'none' }"
-   id: "coop_bicm_groups"
    label: "Groups"
    dtype: "string"
    default: ""
    hide: "${ 'all' if config or scheme not in ['coop-bicm'] else 'part' if str(coop_bicm_groups) == '' else 'none' }"
-   id: "coop_bicm_allocation"
    label: "Allocation"
    dtype: "string"
    options: ["uniform", "nonuniform"]
    default: "uniform"
    hide: "${ 'all' if config or scheme not in ['coop-bicm'] else 'part' if str(coop_bicm_allocation) == 'uniform' else 'none' }"
-   id: "coop_bicm_chunk_map"
    label: "Chunk map"
    dtype: "string"
    default: "none"
    hide: "${ 'all' if config or scheme not in ['coop-bicm'] else 'part' if str(coop_bicm_chunk_map) == 'none' else 'none' }"
-   id: "coop_bicm_af_gain"
    label: "AF gain"
    dtype: "string"
    options: ["exact", "ideal"]
    default: "exact"
    hide: "${ 'all' if config or scheme not in ['coop-bicm'] else 'part' if str(coop_bicm_af_gain) == 'exact' else 'none' }"
-   id: "coop_bicm_select"
    label: "Select"
    dtype: "string"
    options: ["none", "grouping", "subset", "best", "max-min"]
    default: "none"
    hide: "${ 'all' if config or scheme not in ['coop-bicm'] else 'part' if str(coop_bicm_select) == 'none' else 'none' }"
-   id: "coop_bicm_slots"
    label: "Slots"
    dtype: "int"
    default: "2"
    hide: "${ 'all' if config or scheme not in ['coop-bicm'] else 'part' if str(coop_bicm_slots) == '2' else 'none' }"
-   id: "coop_bicm_max_relays"
    label: "Max relays"
    dtype: "string"
    default: "all"
    hide: "${ 'all' if config or scheme not in ['coop-bicm'] else 'part' if str(coop_bicm_max_relays) == 'all' else 'none' }"
-   id: "coop_bicm_design_snr"
    label: "Design SNR"
    dtype: "real"
    default: "20.0"
    hide: "${ 'all' if config or scheme not in ['coop-bicm'] else 'part' if str(coop_bicm_design_snr) == '20.0' else 'none' }"
-   id: "coop_bicm_cost"
    label: "Cost"
    dtype: "string"
    options: ["det", "asymptotic"]
    default: "det"
    hide: "${ 'all' if config or scheme not in ['coop-bicm'] else 'part' if str(coop_bicm_cost) == 'det' else 'none' }"
-   id: "custom_codebook"
    label: "Codebook"
    dtype: "file_open"
    default: ""
    hide: "${ 'all' if config or scheme not in ['custom'] else 'part' if str(custom_codebook) == '' else 'none' }"
-   id: "dm_ofdm_im_n"
    label: "n"
    dtype: "int"
    default: "4"
    hide: "${ 'all' if config or scheme not in ['dm-ofdm-im'] else 'none' }"
-   id: "dm_ofdm_im_k"
    label: "k"
    dtype: "int"
    default: "2"
    hide: "${ 'all' if config or scheme not in ['dm-ofdm-im'] else 'none' }"
-   id: "dm_ofdm_im_mod"
    label: "Constellation"
    dtype: "string"
    options: ["bpsk", "qpsk", "16qam"]
    default: "qpsk"
    hide: "${ 'all' if config or scheme not in ['dm-ofdm-im'] else 'none' }"
-   id: "dm_ofdm_im_patterns"
    label: "Patterns"
    dtype: "string"
    default: ""
    hide: "${ 'all' if config or scheme not in ['dm-ofdm-im'] else 'part' if str(dm_ofdm_im_patterns) == '' else 'none' }"
-   id: "dm_ofdm_im_detector"
    label: "Detector"
    dtype: "string"
    options: ["ml", "llr"]
    default: "ml"
    hide: "${ 'all' if config or scheme not in ['dm-ofdm-im'] else 'part' if str(dm_ofdm_im_detector) == 'ml' else 'none' }"
-   id: "dm_ofdm_im_unused"
    label: "Unused"
    dtype: "string"
    options: ["best", "keep"]
    default: "best"
    hide: "${ 'all' if config or scheme not in ['dm-ofdm-im'] else 'part' if str(dm_ofdm_im_unused) == 'best' else 'none' }"
-   id: "dm_ofdm_im_soft_bits"
    label: "Soft bits"
    dtype: "string"
    options: ["exact", "fast"]
    default: "exact"
    hide: "${ 'all' if config or scheme not in ['dm-ofdm-im'] else 'part' if str(dm_ofdm_im_soft_bits) == 'exact' else 'none' }"
-   id: "im_cr_mod"
    label: "Constellation"
    dtype: "string"
    options: ["bpsk", "qpsk", "4psk", "8psk", "16psk", "32psk", "64psk", "8qam", "16qam", "32qam", "64qam", "256qam", "2pam", "4pam", "8pam"]
    default: "bpsk"
    hide: "${ 'all' if config or scheme not in ['im-cr'] else 'none' }"
-   id: "im_cr_users"
    label: "Users"
    dtype: "int"
    default: "1"
    hide: "${ 'all' if config or scheme not in ['im-cr'] else 'none' }"
-   id: "im_cr_n"
    label: "n"
    dtype: "int"
    default: "4"
    hide: "${ 'all' if config or scheme not in ['im-cr'] else 'none' }"
-   id: "im_cr_k"
    label: "k"
    dtype: "int"
    default: "2"
    hide: "${ 'all' if config or scheme not in ['im-cr'] else 'part' if str(im_cr_k) == '2' else 'none' }"
-   id: "im_cr_antennas"
    label: "Antennas"
    dtype: "int"
    default: "1"
    hide: "${ 'all' if config or scheme not in ['im-cr'] else 'part' if str(im_cr_antennas) == '1' else 'none' }"
-   id: "im_cr_secondary_mod"
    label: "Secondary's constellation"
    dtype: "string"
    options: ["", "bpsk", "qpsk", "4psk", "8psk", "16psk", "32psk", "64psk", "8qam", "16qam", "32qam", "64qam", "256qam", "2pam", "4pam", "8pam"]
    default: ""
    hide: "${ 'all' if config or scheme not in ['im-cr'] else 'part' if str(im_cr_secondary_mod) == '' else 'none' }"
-   id: "im_cr_detector"
    label: "Detector"
    dtype: "string"
    options: ["ml1", "ml2", "ml3", "near-ml1", "near-ml2", "llr"]
    default: "ml3"
    hide: "${ 'all' if config or scheme not in ['im-cr'] else 'part' if str(im_cr_detector) == 'ml3' else 'none' }"
-   id: "im_cr_sensing"
    label: "Sensing"
    dtype: "string"
    options: ["perfect", "ml", "energy"]
    default: "ml"
    hide: "${ 'all' if config or scheme not in ['im-cr'] else 'part' if str(im_cr_sensing) == 'ml' else 'none' }"
-   id: "im_cr_sensing_threshold_db"
    label: "Sensing threshold (dB)"
    dtype: "string"
    default: "6.0"
    hide: "${ 'all' if config or scheme not in ['im-cr'] else 'part' if str(im_cr_sensing_threshold_db) == '6.0' else 'none' }"
-   id: "im_cr_code"
    label: "Code"
    dtype: "string"
    default: "none"
    hide: "${ 'all' if config or scheme not in ['im-cr'] else 'part' if str(im_cr_code) == 'none' else 'none' }"
-   id: "im_cr_relay"
    label: "Relay"
    dtype: "string"
    options: ["fixed", "variable"]
    default: "fixed"
    hide: "${ 'all' if config or scheme not in ['im-cr'] else 'part' if str(im_cr_relay) == 'fixed' else 'none' }"
-   id: "im_cr_min_frames"
    label: "Min frames"
    dtype: "int"
    default: "0"
    hide: "${ 'all' if config or scheme not in ['im-cr'] else 'part' if str(im_cr_min_frames) == '0' else 'none' }"
-   id: "jm_iq_snm_n"
    label: "n"
    dtype: "int"
    default: "4"
    hide: "${ 'all' if config or scheme not in ['jm-iq-snm'] else 'none' }"
-   id: "jm_iq_snm_v"
    label: "v"
    dtype: "int"
    default: "2"
    hide: "${ 'all' if config or scheme not in ['jm-iq-snm'] else 'none' }"
-   id: "jm_iq_snm_mod"
    label: "Constellation"
    dtype: "string"
    options: ["2pam", "4pam", "8pam"]
    default: "2pam"
    hide: "${ 'all' if config or scheme not in ['jm-iq-snm'] else 'none' }"
-   id: "jm_iq_snm_window"
    label: "Window"
    dtype: "string"
    default: "auto"
    hide: "${ 'all' if config or scheme not in ['jm-iq-snm'] else 'part' if str(jm_iq_snm_window) == 'auto' else 'none' }"
-   id: "jm_iq_snm_vbar"
    label: "Vbar"
    dtype: "string"
    options: ["codewords", "patterns"]
    default: "codewords"
    hide: "${ 'all' if config or scheme not in ['jm-iq-snm'] else 'part' if str(jm_iq_snm_vbar) == 'codewords' else 'none' }"
-   id: "jm_iq_snm_labels"
    label: "Labels"
    dtype: "string"
    options: ["gray", "natural"]
    default: "gray"
    hide: "${ 'all' if config or scheme not in ['jm-iq-snm'] else 'part' if str(jm_iq_snm_labels) == 'gray' else 'none' }"
-   id: "jm_iq_snm_strongest"
    label: "Strongest"
    dtype: "string"
    default: "off"
    hide: "${ 'all' if config or scheme not in ['jm-iq-snm'] else 'part' if str(jm_iq_snm_strongest) == 'off' else 'none' }"
-   id: "jm_iq_snm_detector"
    label: "Detector"
    dtype: "string"
    options: ["ml", "llr"]
    default: "ml"
    hide: "${ 'all' if config or scheme not in ['jm-iq-snm'] else 'part' if str(jm_iq_snm_detector) == 'ml' else 'none' }"
-   id: "jm_iq_snm_soft_bits"
    label: "Soft bits"
    dtype: "string"
    options: ["exact", "fast"]
    default: "exact"
    hide: "${ 'all' if config or scheme not in ['jm-iq-snm'] else 'part' if str(jm_iq_snm_soft_bits) == 'exact' else 'none' }"
-   id: "jm_iq_snm_mod_q"
    label: "Constellation of Q"
    dtype: "string"
    default: ""
    hide: "${ 'all' if config or scheme not in ['jm-iq-snm'] else 'part' if str(jm_iq_snm_mod_q) == '' else 'none' }"
-   id: "jm_snm_n"
    label: "n"
    dtype: "int"
    default: "4"
    hide: "${ 'all' if config or scheme not in ['jm-snm'] else 'none' }"
-   id: "jm_snm_v"
    label: "v"
    dtype: "int"
    default: "2"
    hide: "${ 'all' if config or scheme not in ['jm-snm'] else 'none' }"
-   id: "jm_snm_mod"
    label: "Constellation"
    dtype: "string"
    options: ["bpsk", "qpsk", "4psk", "8psk", "16psk", "32psk", "64psk", "8qam", "16qam", "32qam", "64qam", "256qam", "2pam", "4pam", "8pam"]
    default: "bpsk"
    hide: "${ 'all' if config or scheme not in ['jm-snm'] else 'none' }"
-   id: "jm_snm_window"
    label: "Window"
    dtype: "string"
    default: "auto"
    hide: "${ 'all' if config or scheme not in ['jm-snm'] else 'part' if str(jm_snm_window) == 'auto' else 'none' }"
-   id: "jm_snm_vbar"
    label: "Vbar"
    dtype: "string"
    options: ["codewords", "patterns"]
    default: "codewords"
    hide: "${ 'all' if config or scheme not in ['jm-snm'] else 'part' if str(jm_snm_vbar) == 'codewords' else 'none' }"
-   id: "jm_snm_labels"
    label: "Labels"
    dtype: "string"
    options: ["gray", "natural"]
    default: "gray"
    hide: "${ 'all' if config or scheme not in ['jm-snm'] else 'part' if str(jm_snm_labels) == 'gray' else 'none' }"
-   id: "jm_snm_strongest"
    label: "Strongest"
    dtype: "string"
    default: "off"
    hide: "${ 'all' if config or scheme not in ['jm-snm'] else 'part' if str(jm_snm_strongest) == 'off' else 'none' }"
-   id: "jm_snm_detector"
    label: "Detector"
    dtype: "string"
    options: ["ml", "llr"]
    default: "ml"
    hide: "${ 'all' if config or scheme not in ['jm-snm'] else 'part' if str(jm_snm_detector) == 'ml' else 'none' }"
-   id: "jm_snm_soft_bits"
    label: "Soft bits"
    dtype: "string"
    options: ["exact", "fast"]
    default: "exact"
    hide: "${ 'all' if config or scheme not in ['jm-snm'] else 'part' if str(jm_snm_soft_bits) == 'exact' else 'none' }"
-   id: "ofdm_mod"
    label: "Constellation"
    dtype: "string"
    options: ["bpsk", "qpsk", "4psk", "8psk", "16psk", "32psk", "64psk", "8qam", "16qam", "32qam", "64qam", "256qam", "2pam", "4pam", "8pam"]
    default: "qpsk"
    hide: "${ 'all' if config or scheme not in ['ofdm'] else 'none' }"
-   id: "ofdm_cr_mod"
    label: "Constellation"
    dtype: "string"
    options: ["bpsk", "qpsk", "4psk", "8psk", "16psk", "32psk", "64psk", "8qam", "16qam", "32qam", "64qam", "256qam", "2pam", "4pam", "8pam"]
    default: "bpsk"
    hide: "${ 'all' if config or scheme not in ['ofdm-cr'] else 'none' }"
-   id: "ofdm_cr_secondary_mod"
    label: "Secondary's constellation"
    dtype: "string"
    options: ["", "bpsk", "qpsk", "4psk", "8psk", "16psk", "32psk", "64psk", "8qam", "16qam", "32qam", "64qam", "256qam", "2pam", "4pam", "8pam"]
    default: ""
    hide: "${ 'all' if config or scheme not in ['ofdm-cr'] else 'part' if str(ofdm_cr_secondary_mod) == '' else 'none' }"
-   id: "ofdm_cr_xi"
    label: "Xi"
    dtype: "real"
    default: "0.75"
    hide: "${ 'all' if config or scheme not in ['ofdm-cr'] else 'none' }"
-   id: "ofdm_cr_detector"
    label: "Detector"
    dtype: "string"
    options: ["joint", "single"]
    default: "joint"
    hide: "${ 'all' if config or scheme not in ['ofdm-cr'] else 'part' if str(ofdm_cr_detector) == 'joint' else 'none' }"
-   id: "ofdm_cr_code"
    label: "Code"
    dtype: "string"
    default: "none"
    hide: "${ 'all' if config or scheme not in ['ofdm-cr'] else 'part' if str(ofdm_cr_code) == 'none' else 'none' }"
-   id: "ofdm_cr_min_frames"
    label: "Min frames"
    dtype: "int"
    default: "0"
    hide: "${ 'all' if config or scheme not in ['ofdm-cr'] else 'part' if str(ofdm_cr_min_frames) == '0' else 'none' }"
-   id: "ofdm_im_n"
    label: "n"
    dtype: "int"
    default: "4"
    hide: "${ 'all' if config or scheme not in ['ofdm-im'] else 'none' }"
-   id: "ofdm_im_k"
    label: "k"
    dtype: "int"
    default: "2"
    hide: "${ 'all' if config or scheme not in ['ofdm-im'] else 'none' }"
-   id: "ofdm_im_mod"
    label: "Constellation"
    dtype: "string"
    options: ["bpsk", "qpsk", "4psk", "8psk", "16psk", "32psk", "64psk", "8qam", "16qam", "32qam", "64qam", "256qam", "2pam", "4pam", "8pam"]
    default: "qpsk"
    hide: "${ 'all' if config or scheme not in ['ofdm-im'] else 'none' }"
-   id: "ofdm_im_patterns"
    label: "Patterns"
    dtype: "string"
    default: ""
    hide: "${ 'all' if config or scheme not in ['ofdm-im'] else 'part' if str(ofdm_im_patterns) == '' else 'none' }"
-   id: "ofdm_im_detector"
    label: "Detector"
    dtype: "string"
    options: ["ml", "llr", "greedy", "ml-equalised", "llr-equalised", "greedy-equalised"]
    default: "ml"
    hide: "${ 'all' if config or scheme not in ['ofdm-im'] else 'part' if str(ofdm_im_detector) == 'ml' else 'none' }"
-   id: "ofdm_im_unused"
    label: "Unused"
    dtype: "string"
    options: ["best", "keep"]
    default: "best"
    hide: "${ 'all' if config or scheme not in ['ofdm-im'] else 'part' if str(ofdm_im_unused) == 'best' else 'none' }"
-   id: "ofdm_im_soft_bits"
    label: "Soft bits"
    dtype: "string"
    options: ["exact", "fast"]
    default: "exact"
    hide: "${ 'all' if config or scheme not in ['ofdm-im'] else 'part' if str(ofdm_im_soft_bits) == 'exact' else 'none' }"
-   id: "scm_im_n"
    label: "n"
    dtype: "int"
    default: "4"
    hide: "${ 'all' if config or scheme not in ['scm-im'] else 'none' }"
-   id: "scm_im_chunk"
    label: "Chunk"
    dtype: "int"
    default: "1"
    hide: "${ 'all' if config or scheme not in ['scm-im'] else 'none' }"
-   id: "scm_im_mod"
    label: "Constellation"
    dtype: "string"
    options: ["bpsk", "qpsk", "8psk", "16psk", "32psk", "64psk", "16qam", "64qam", "256qam"]
    default: "bpsk"
    hide: "${ 'all' if config or scheme not in ['scm-im'] else 'none' }"
-   id: "scm_im_pairing"
    label: "Pairing"
    dtype: "string"
    options: ["btb", "btw"]
    default: "btb"
    hide: "${ 'all' if config or scheme not in ['scm-im'] else 'part' if str(scm_im_pairing) == 'btb' else 'none' }"
-   id: "scm_im_signalling"
    label: "Signalling"
    dtype: "string"
    options: ["index", "explicit", "ideal", "none"]
    default: "index"
    hide: "${ 'all' if config or scheme not in ['scm-im'] else 'part' if str(scm_im_signalling) == 'index' else 'none' }"
-   id: "scm_im_detector"
    label: "Detector"
    dtype: "string"
    options: ["ml", "ml-weighted", "greedy", "greedy-gain"]
    default: "ml"
    hide: "${ 'all' if config or scheme not in ['scm-im'] else 'part' if str(scm_im_detector) == 'ml' else 'none' }"
-   id: "scm_im_af_gain"
    label: "AF gain"
    dtype: "string"
    options: ["semi-blind", "mean-power"]
    default: "mean-power"
    hide: "${ 'all' if config or scheme not in ['scm-im'] else 'part' if str(scm_im_af_gain) == 'mean-power' else 'none' }"
-   id: "scm_im_sig_mod"
    label: "Order's constellation"
    dtype: "string"
    options: ["", "bpsk", "qpsk", "8psk", "16psk", "32psk", "64psk", "16qam", "64qam", "256qam"]
    default: ""
    hide: "${ 'all' if config or scheme not in ['scm-im'] else 'part' if str(scm_im_sig_mod) == '' else 'none' }"
-   id: "scm_im_modes"
    label: "Modes"
    dtype: "string"
    options: ["rotate", "offset"]
    default: "rotate"
    hide: "${ 'all' if config or scheme not in ['scm-im'] else 'part' if str(scm_im_modes) == 'rotate' else 'none' }"
-   id: "scm_im_step_deg"
    label: "Step (degrees)"
    dtype: "raw"
    default: ""
    hide: "${ 'all' if config or scheme not in ['scm-im'] else 'part' if str(scm_im_step_deg) == 'None' else 'none' }"
-   id: "scm_im_hops"
    label: "Hops"
    dtype: "int"
    default: "2"
    hide: "${ 'all' if config or scheme not in ['scm-im'] else 'part' if str(scm_im_hops) == '2' else 'none' }"
-   id: "scm_im_hop_gains_db"
    label: "Hop gains (dB)"
    dtype: "string"
    default: ""
    hide: "${ 'all' if config or scheme not in ['scm-im'] else 'part' if str(scm_im_hop_gains_db) == '' else 'none' }"
-   id: "scm_im_chunk_pilots"
    label: "Chunk pilots"
    dtype: "int"
    default: "8"
    hide: "${ 'all' if config or scheme not in ['scm-im'] else 'part' if str(scm_im_chunk_pilots) == '8' else 'none' }"
-   id: "scm_im_code"
    label: "Code"
    dtype: "string"
    default: "none"
    hide: "${ 'all' if config or scheme not in ['scm-im'] else 'part' if str(scm_im_code) == 'none' else 'none' }"
-   id: "snm_n"
    label: "n"
    dtype: "int"
    default: "4"
    hide: "${ 'all' if config or scheme not in ['snm'] else 'none' }"
-   id: "snm_mod"
    label: "Constellation"
    dtype: "string"
    options: ["bpsk", "qpsk", "4psk", "8psk", "16psk", "32psk", "64psk", "8qam", "16qam", "32qam", "64qam", "256qam", "2pam", "4pam", "8pam"]
    default: "bpsk"
    hide: "${ 'all' if config or scheme not in ['snm'] else 'none' }"
-   id: "code"
    label: "Code"
    dtype: "string"
    default: "none"
    hide: "${ 'all' if config or scheme not in ['custom', 'dm-ofdm-im', 'jm-iq-snm', 'jm-snm', 'ofdm', 'ofdm-im', 'snm'] else 'part' if str(code) == 'none' else 'none' }"
-   id: "relay"
    label: "Relay"
    dtype: "string"
    options: ["none", "fixed", "variable", "df"]
    default: "none"
    hide: "${ 'all' if config or scheme not in ['custom', 'dm-ofdm-im', 'jm-iq-snm', 'jm-snm', 'ofdm', 'ofdm-im', 'snm'] else 'part' if str(relay) == 'none' else 'none' }"
-   id: "hop_gains_db"
    label: "Hop gains (dB)"
    dtype: "string"
    default: ""
    hide: "${ 'all' if config or scheme not in ['custom', 'dm-ofdm-im', 'jm-iq-snm', 'jm-snm', 'ofdm', 'ofdm-im', 'snm'] else 'part' if str(hop_gains_db) == '' else 'none' }"
-   id: "direct_gain_db"
    label: "Direct gain (dB)"
    dtype: "string"
    default: "none"
    hide: "${ 'all' if config or scheme not in ['custom', 'dm-ofdm-im', 'jm-iq-snm', 'jm-snm', 'ofdm', 'ofdm-im', 'snm'] else 'part' if str(direct_gain_db) == 'none' else 'none' }"
-   id: "combiner"
    label: "Combiner"
    dtype: "string"
    options: ["mrc", "sc"]
    default: "mrc"
    hide: "${ 'all' if config or scheme not in ['custom', 'dm-ofdm-im', 'jm-iq-snm', 'jm-snm', 'ofdm', 'ofdm-im', 'snm'] else 'part' if str(combiner) == 'mrc' else 'none' }"
-   id: "fft_size"
    label: "FFT size"
    dtype: "int"
    default: "64"
    category: "Frame"
    hide: "${ 'all' if config else 'part' if str(fft_size) == '64' else 'none' }"
-   id: "pilots"
    label: "Pilots"
    dtype: "int"
    default: "4"
    category: "Frame"
    hide: "${ 'all' if config else 'part' if str(pilots) == '4' else 'none' }"
-   id: "packet_bytes"
    label: "Packet bytes"
    dtype: "int"
    default: "500"
    category: "Frame"
    hide: "${ 'all' if config else 'part' if str(packet_bytes) == '500' else 'none' }"
-   id: "turnaround"
    label: "Turnaround"
    dtype: "int"
    default: "1024"
    category: "Frame"
    hide: "${ 'all' if config else 'part' if str(turnaround) == '1024' else 'none' }"
-   id: "frames_per_slot"
    label: "Frames per slot"
    dtype: "int"
    default: "1"
    category: "Frame"
    hide: "${ 'all' if config else 'part' if str(frames_per_slot) == '1' else 'none' }"
-   id: "duplex"
    label: "Duplex"
    dtype: "string"
    options: ["time", "frequency"]
    default: "time"
    category: "Frame"
    hide: "${ 'all' if config else 'part' if str(duplex) == 'time' else 'none' }"
-   id: "gap"
    label: "Gap"
    dtype: "int"
    default: "400"
    category: "Frame"
    hide: "${ 'all' if config else 'part' if str(gap) == '400' else 'none' }"
-   id: "input_level_db"
    label: "Input level (dBFS)"
    dtype: "raw"
    default: ""
    category: "Frame"
    hide: "${ 'all' if config else 'part' if str(input_level_db) == 'None' else 'none' }"
-   id: "config"
    label: "TOML file"
    dtype: "file_open"
    hide: "${ 'none' if config else 'part' }"

value: ${ imrelay.companion.profile_of(locals()) }

templates:
    imports: |-
        <%
        # A new block takes the ID that other blocks look for, unless either ID is in use.
        own = getattr(id, '_param', None)
        if own and id == 'imrelay_profile_0' and not any(
                block.name == 'profile' or id in str(each.value)
                for block in own.parent_flowgraph.blocks for each in block.params.values() if each is not own):
            own.set_value('profile')
        %>from gnuradio import imrelay
    var_make: |-
        self.${id} = ${id} = \
        % if config != repr(''):
        imrelay.Profile.load(${config}) if ${config} else \
        % endif
        imrelay.Profile(
            ${scheme},
        % if scheme() in ['coop-bicm']:
        % if coop_bicm_mod not in ('', repr('')):
            mod=${coop_bicm_mod},
        % endif
        % if coop_bicm_code not in ('', repr('')):
            code=${coop_bicm_code},
        % endif
        % if coop_bicm_carriers not in ('', repr('')):
            carriers=${coop_bicm_carriers},
        % endif
            stride=${coop_bicm_stride},
        % if coop_bicm_relays not in ('', repr('')):
            relays=${coop_bicm_relays},
        % endif
        % if coop_bicm_hop_gain_db not in ('', repr('')):
            hop_gain_db=${coop_bicm_hop_gain_db},
        % endif
            direct_taps=${coop_bicm_direct_taps},
            direct_gain_db=${coop_bicm_direct_gain_db},
            tap_decay_db=${coop_bicm_tap_decay_db},
        % if coop_bicm_groups not in ('', repr('')):
            groups=${coop_bicm_groups},
        % endif
        % if coop_bicm_allocation not in ('', repr('')):
            allocation=${coop_bicm_allocation},
        % endif
        % if coop_bicm_chunk_map not in ('', repr('')):
            chunk_map=${coop_bicm_chunk_map},
        % endif
        % if coop_bicm_af_gain not in ('', repr('')):
            af_gain=${coop_bicm_af_gain},
        % endif
        % if coop_bicm_select not in ('', repr('')):
            select=${coop_bicm_select},
        % endif
            slots=${coop_bicm_slots},
        % if coop_bicm_max_relays not in ('', repr('')):
            max_relays=${coop_bicm_max_relays},
        % endif
            design_snr=${coop_bicm_design_snr},
        % if coop_bicm_cost not in ('', repr('')):
            cost=${coop_bicm_cost},
        % endif
        % endif
        % if scheme() in ['custom']:
        % if custom_codebook not in ('', repr('')):
            codebook=${custom_codebook},
        % endif
        % endif
        % if scheme() in ['dm-ofdm-im']:
            n=${dm_ofdm_im_n},
            k=${dm_ofdm_im_k},
        % if dm_ofdm_im_mod not in ('', repr('')):
            mod=${dm_ofdm_im_mod},
        % endif
        % if dm_ofdm_im_patterns not in ('', repr('')):
            patterns=${dm_ofdm_im_patterns},
        % endif
        % if dm_ofdm_im_detector not in ('', repr('')):
            detector=${dm_ofdm_im_detector},
        % endif
        % if dm_ofdm_im_unused not in ('', repr('')):
            unused=${dm_ofdm_im_unused},
        % endif
        % if dm_ofdm_im_soft_bits not in ('', repr('')):
            soft_bits=${dm_ofdm_im_soft_bits},
        % endif
        % endif
        % if scheme() in ['im-cr']:
        % if im_cr_mod not in ('', repr('')):
            mod=${im_cr_mod},
        % endif
            users=${im_cr_users},
            n=${im_cr_n},
            k=${im_cr_k},
            antennas=${im_cr_antennas},
        % if im_cr_secondary_mod not in ('', repr('')):
            secondary_mod=${im_cr_secondary_mod},
        % endif
        % if im_cr_detector not in ('', repr('')):
            detector=${im_cr_detector},
        % endif
        % if im_cr_sensing not in ('', repr('')):
            sensing=${im_cr_sensing},
        % endif
        % if im_cr_sensing_threshold_db not in ('', repr('')):
            sensing_threshold_db=${im_cr_sensing_threshold_db},
        % endif
        % if im_cr_code not in ('', repr('')):
            code=${im_cr_code},
        % endif
        % if im_cr_relay not in ('', repr('')):
            relay=${im_cr_relay},
        % endif
            min_frames=${im_cr_min_frames},
        % endif
        % if scheme() in ['jm-iq-snm']:
            n=${jm_iq_snm_n},
            v=${jm_iq_snm_v},
        % if jm_iq_snm_mod not in ('', repr('')):
            mod=${jm_iq_snm_mod},
        % endif
        % if jm_iq_snm_window not in ('', repr('')):
            window=${jm_iq_snm_window},
        % endif
        % if jm_iq_snm_vbar not in ('', repr('')):
            vbar=${jm_iq_snm_vbar},
        % endif
        % if jm_iq_snm_labels not in ('', repr('')):
            labels=${jm_iq_snm_labels},
        % endif
        % if jm_iq_snm_strongest not in ('', repr('')):
            strongest=${jm_iq_snm_strongest},
        % endif
        % if jm_iq_snm_detector not in ('', repr('')):
            detector=${jm_iq_snm_detector},
        % endif
        % if jm_iq_snm_soft_bits not in ('', repr('')):
            soft_bits=${jm_iq_snm_soft_bits},
        % endif
        % if jm_iq_snm_mod_q not in ('', repr('')):
            mod_q=${jm_iq_snm_mod_q},
        % endif
        % endif
        % if scheme() in ['jm-snm']:
            n=${jm_snm_n},
            v=${jm_snm_v},
        % if jm_snm_mod not in ('', repr('')):
            mod=${jm_snm_mod},
        % endif
        % if jm_snm_window not in ('', repr('')):
            window=${jm_snm_window},
        % endif
        % if jm_snm_vbar not in ('', repr('')):
            vbar=${jm_snm_vbar},
        % endif
        % if jm_snm_labels not in ('', repr('')):
            labels=${jm_snm_labels},
        % endif
        % if jm_snm_strongest not in ('', repr('')):
            strongest=${jm_snm_strongest},
        % endif
        % if jm_snm_detector not in ('', repr('')):
            detector=${jm_snm_detector},
        % endif
        % if jm_snm_soft_bits not in ('', repr('')):
            soft_bits=${jm_snm_soft_bits},
        % endif
        % endif
        % if scheme() in ['ofdm']:
        % if ofdm_mod not in ('', repr('')):
            mod=${ofdm_mod},
        % endif
        % endif
        % if scheme() in ['ofdm-cr']:
        % if ofdm_cr_mod not in ('', repr('')):
            mod=${ofdm_cr_mod},
        % endif
        % if ofdm_cr_secondary_mod not in ('', repr('')):
            secondary_mod=${ofdm_cr_secondary_mod},
        % endif
            xi=${ofdm_cr_xi},
        % if ofdm_cr_detector not in ('', repr('')):
            detector=${ofdm_cr_detector},
        % endif
        % if ofdm_cr_code not in ('', repr('')):
            code=${ofdm_cr_code},
        % endif
            min_frames=${ofdm_cr_min_frames},
        % endif
        % if scheme() in ['ofdm-im']:
            n=${ofdm_im_n},
            k=${ofdm_im_k},
        % if ofdm_im_mod not in ('', repr('')):
            mod=${ofdm_im_mod},
        % endif
        % if ofdm_im_patterns not in ('', repr('')):
            patterns=${ofdm_im_patterns},
        % endif
        % if ofdm_im_detector not in ('', repr('')):
            detector=${ofdm_im_detector},
        % endif
        % if ofdm_im_unused not in ('', repr('')):
            unused=${ofdm_im_unused},
        % endif
        % if ofdm_im_soft_bits not in ('', repr('')):
            soft_bits=${ofdm_im_soft_bits},
        % endif
        % endif
        % if scheme() in ['scm-im']:
            n=${scm_im_n},
            chunk=${scm_im_chunk},
        % if scm_im_mod not in ('', repr('')):
            mod=${scm_im_mod},
        % endif
        % if scm_im_pairing not in ('', repr('')):
            pairing=${scm_im_pairing},
        % endif
        % if scm_im_signalling not in ('', repr('')):
            signalling=${scm_im_signalling},
        % endif
        % if scm_im_detector not in ('', repr('')):
            detector=${scm_im_detector},
        % endif
        % if scm_im_af_gain not in ('', repr('')):
            af_gain=${scm_im_af_gain},
        % endif
        % if scm_im_sig_mod not in ('', repr('')):
            sig_mod=${scm_im_sig_mod},
        % endif
        % if scm_im_modes not in ('', repr('')):
            modes=${scm_im_modes},
        % endif
        % if scm_im_step_deg not in ('', repr('')):
            step_deg=${scm_im_step_deg},
        % endif
            hops=${scm_im_hops},
        % if scm_im_hop_gains_db not in ('', repr('')):
            hop_gains_db=${scm_im_hop_gains_db},
        % endif
            chunk_pilots=${scm_im_chunk_pilots},
        % if scm_im_code not in ('', repr('')):
            code=${scm_im_code},
        % endif
        % endif
        % if scheme() in ['snm']:
            n=${snm_n},
        % if snm_mod not in ('', repr('')):
            mod=${snm_mod},
        % endif
        % endif
        % if scheme() in ['custom', 'dm-ofdm-im', 'jm-iq-snm', 'jm-snm', 'ofdm', 'ofdm-im', 'snm']:
        % if code not in ('', repr('')):
            code=${code},
        % endif
        % if relay not in ('', repr('')):
            relay=${relay},
        % endif
        % if hop_gains_db not in ('', repr('')):
            hop_gains_db=${hop_gains_db},
        % endif
        % if direct_gain_db not in ('', repr('')):
            direct_gain_db=${direct_gain_db},
        % endif
        % if combiner not in ('', repr('')):
            combiner=${combiner},
        % endif
        % endif
        % if scheme() in ['coop-bicm', 'custom', 'dm-ofdm-im', 'im-cr', 'jm-iq-snm', 'jm-snm', 'ofdm', 'ofdm-cr', 'ofdm-im', 'scm-im', 'snm']:
            fft_size=${fft_size},
            pilots=${pilots},
            packet_bytes=${packet_bytes},
            turnaround=${turnaround},
            frames_per_slot=${frames_per_slot},
        % if duplex not in ('', repr('')):
            duplex=${duplex},
        % endif
            gap=${gap},
        % if input_level_db not in ('', repr('')):
            input_level_db=${input_level_db},
        % endif
        % endif
        )
    callbacks:
    - 'imrelay.companion.refuse_change(self.${id}, lambda: [(${scheme}), (${coop_bicm_mod}), (${coop_bicm_code}), (${coop_bicm_carriers}), (${coop_bicm_stride}), (${coop_bicm_relays}), (${coop_bicm_hop_gain_db}), (${coop_bicm_direct_taps}), (${coop_bicm_direct_gain_db}), (${coop_bicm_tap_decay_db}), (${coop_bicm_groups}), (${coop_bicm_allocation}), (${coop_bicm_chunk_map}), (${coop_bicm_af_gain}), (${coop_bicm_select}), (${coop_bicm_slots}), (${coop_bicm_max_relays}), (${coop_bicm_design_snr}), (${coop_bicm_cost}), (${custom_codebook}), (${dm_ofdm_im_n}), (${dm_ofdm_im_k}), (${dm_ofdm_im_mod}), (${dm_ofdm_im_patterns}), (${dm_ofdm_im_detector}), (${dm_ofdm_im_unused}), (${dm_ofdm_im_soft_bits}), (${im_cr_mod}), (${im_cr_users}), (${im_cr_n}), (${im_cr_k}), (${im_cr_antennas}), (${im_cr_secondary_mod}), (${im_cr_detector}), (${im_cr_sensing}), (${im_cr_sensing_threshold_db}), (${im_cr_code}), (${im_cr_relay}), (${im_cr_min_frames}), (${jm_iq_snm_n}), (${jm_iq_snm_v}), (${jm_iq_snm_mod}), (${jm_iq_snm_window}), (${jm_iq_snm_vbar}), (${jm_iq_snm_labels}), (${jm_iq_snm_strongest}), (${jm_iq_snm_detector}), (${jm_iq_snm_soft_bits}), (${jm_iq_snm_mod_q}), (${jm_snm_n}), (${jm_snm_v}), (${jm_snm_mod}), (${jm_snm_window}), (${jm_snm_vbar}), (${jm_snm_labels}), (${jm_snm_strongest}), (${jm_snm_detector}), (${jm_snm_soft_bits}), (${ofdm_mod}), (${ofdm_cr_mod}), (${ofdm_cr_secondary_mod}), (${ofdm_cr_xi}), (${ofdm_cr_detector}), (${ofdm_cr_code}), (${ofdm_cr_min_frames}), (${ofdm_im_n}), (${ofdm_im_k}), (${ofdm_im_mod}), (${ofdm_im_patterns}), (${ofdm_im_detector}), (${ofdm_im_unused}), (${ofdm_im_soft_bits}), (${scm_im_n}), (${scm_im_chunk}), (${scm_im_mod}), (${scm_im_pairing}), (${scm_im_signalling}), (${scm_im_detector}), (${scm_im_af_gain}), (${scm_im_sig_mod}), (${scm_im_modes}), (${scm_im_step_deg}), (${scm_im_hops}), (${scm_im_hop_gains_db}), (${scm_im_chunk_pilots}), (${scm_im_code}), (${snm_n}), (${snm_mod}), (${code}), (${relay}), (${hop_gains_db}), (${direct_gain_db}), (${combiner}), (${fft_size}), (${pilots}), (${packet_bytes}), (${turnaround}), (${frames_per_slot}), (${duplex}), (${gap}), (${input_level_db}), (${config})])'

documentation: |-
    What all the nodes of a link agree on: a scheme, its parameters and the frame's. Give this block's ID to each node and block. The fields are the flags of the command line, and are fixed while the flowgraph runs.

    TOML file: a file as --config takes it. If one is named, it stands for all the other fields.

    coop-bicm: Cooperative BICM-OFDM: groups of relays share the subcarriers of a slot.
      Constellation: Constellation.
      Code: Convolutional code, by its octal generators.
      Carriers: Data subcarriers; band is the link level's 3/4 of the FFT.
      Stride: Subcarriers from one coded symbol to the next; it must be coprime to --carriers.
      Relays: Each relay, by the taps of its first and second hop: up to 30 relays and 256 taps.
      Hop gain (dB): Gain of each relay's two hops, from -300, which is absent, to 100 (0:0).
      Direct taps: Taps of the direct link; 0 for none.
      Direct gain (dB): Gain of the direct link.
      Tap decay (dB): Drop in power from tap to tap, on all links.
      Groups: Who sends together: + joins a slot, and / starts the next. A relay may be in several slots or in none. By default all share one.
      Allocation: Whether a group's relays take subcarriers in turn, or by their numbers of taps.
      Chunk map: For each slot a list of relays, of which position p takes entry p modulo its length. It overrides --allocation.
      AF gain: A relay's gain: 1/√(|H1|² + N0) for unit power (eq. 4), or the ideal 1/|H1| (eq. 5), which a relay node refuses.
      Select: Choose the groups: the split of all relays (grouping, eq. 24) or the one group (subset, eq. 26) of least cost, or one relay by its weaker hop's determinant (best, eq. 28) or mean SNR (max-min).
      Slots: Slots of --select grouping.
      Max relays: Most relays of --select subset.
      Design SNR: The SNR in dB that --select plans for.
      Cost: The form of the cost of --select.

    custom: Your own codebook, given as an array, with ML detection and soft bits.
      Codebook: Row r is the subblock for the bits of r. Required.

    dm-ofdm-im: Dual-mode OFDM-IM: the other n − k subcarriers use a second constellation.
      n: Subcarriers in a subblock.
      k: Subcarriers of the first constellation in a subblock.
      Constellation: The first constellation; the second follows.
      Patterns: The pattern of each index value, with subcarrier 0 on the left, in place of lexicographic order. Such a table is searched entry by entry.
      Detector: Maximum likelihood, or the most probable pattern.
      Unused: Whether llr and greedy take the best legal pattern, or keep the k highest scores even if that pattern is never sent; its index bits are then zero.
      Soft bits: With a code: find the soft bits of more than 7 index bits exactly, or from a short list of rival patterns, which is several times as fast and costs under 0.1 dB.

    im-cr: Cognitive radio: a secondary user on the subcarriers that relayed OFDM-IM leaves idle.
      Constellation: The primary user's constellation.
      Users: Secondary users, each on subblocks of its own. At link level they have --id 1, 2, ..., and are at most 30, and as many as a symbol has subblocks.
      n: Subcarriers in a subblock.
      k: Subcarriers of a subblock that the primary user takes.
      Antennas: Antennas at every node; each sends symbols of its own.
      Secondary's constellation: The secondary user's constellation (that of --mod).
      Detector: The primary receiver trusts its estimate of the secondary's channel (ml1), knows only its power (ml2), or allows for the error (ml3). near-ml1, near-ml2 and llr, which sums over the points, take the k best subcarriers; an illegal pattern's index is its rank, wrapped.
      Sensing: How the secondary transmitter finds the best legal pattern: it is told, it knows its channel (ml), or it does not (energy). No node that runs alone can be told.
      Sensing threshold (dB): The secondary is silent when it receives the primary below this SNR: a subblock's in sim, and a frame's at link level.
      Code: Octal generators of a convolutional code, ldpc-1/2 to ldpc-5/6, or ldpc:FILE.alist.
      Relay: The relay's gain rule.
      Min frames: For the secondary's sake, the source adds filler up to this many full frames.

    jm-iq-snm: Joint-mapping SNM on the I and Q parts separately, with PAM.
      n: Subcarriers in a subblock.
      v: The largest number of active subcarriers, in I and in Q.
      Constellation: One constellation, or one for each count from 1 to v.
      Window: Which run of the list's entries is used. min-rank1, the paper's rule, takes the first run with the fewest pairs that differ on just one subcarrier, among up to 2^22 entries. auto is min-rank1 up to 2^20 entries, and last beyond.
      Vbar: The power is scaled by the mean number of active subcarriers: over the codewords in use, or over all patterns, which usually overspends energy.
      Labels: The order of a constellation's points. natural goes along each axis, or round the ring.
      Strongest: Use only this many of a subblock's best subcarriers, from v to n. Rates are still per n.
      Detector: Maximum likelihood, or the paper's LLR detector.
      Soft bits: With a code: find the soft bits of more than 7 index bits exactly, or from a short list of rival patterns, which is several times as fast and costs under 0.1 dB.
      Constellation of Q: The constellations of Q, if they differ from those of I.

    jm-snm: Joint-mapping SNM: the bits pick one of all ways to put symbols on 1 to v subcarriers.
      n: Subcarriers in a subblock.
      v: The largest number of active subcarriers.
      Constellation: One constellation, or one for each count from 1 to v.
      Window: Which run of the list's entries is used. min-rank1, the paper's rule, takes the first run with the fewest pairs that differ on just one subcarrier, among up to 2^22 entries. auto is min-rank1 up to 2^20 entries, and last beyond.
      Vbar: The power is scaled by the mean number of active subcarriers: over the codewords in use, or over all patterns, which usually overspends energy.
      Labels: The order of a constellation's points. natural goes along each axis, or round the ring.
      Strongest: Use only this many of a subblock's best subcarriers, from v to n. Rates are still per n.
      Detector: Maximum likelihood, or the paper's LLR detector.
      Soft bits: With a code: find the soft bits of more than 7 index bits exactly, or from a short list of rival patterns, which is several times as fast and costs under 0.1 dB.

    ofdm: Plain OFDM, the baseline: every subcarrier carries a symbol.
      Constellation: Constellation.

    ofdm-cr: The baseline of im-cr: a secondary user relays plain OFDM and adds its own symbols.
      Constellation: The primary user's constellation.
      Secondary's constellation: The secondary user's constellation (that of --mod).
      Xi: The primary's share of the power that is relayed.
      Detector: Whether the primary receiver searches both users' symbols, or its own alone.
      Code: Octal generators of a convolutional code, ldpc-1/2 to ldpc-5/6, or ldpc:FILE.alist.
      Min frames: For the secondary's sake, the source adds filler up to this many full frames.

    ofdm-im: OFDM with index modulation: the choice of k active subcarriers among n carries bits.
      n: Subcarriers in a subblock.
      k: Active subcarriers in a subblock.
      Constellation: Constellation.
      Patterns: The pattern of each index value, with subcarrier 0 on the left, in place of lexicographic order. Such a table is searched entry by entry.
      Detector: ml finds the likeliest codeword, llr the most probable pattern, and greedy the subcarriers of most energy. Each -equalised form works on y/h, and takes the noise there to be the same on all subcarriers, at the subblock's mean SNR.
      Unused: Whether llr and greedy take the best legal pattern, or keep the k highest scores even if that pattern is never sent; its index bits are then zero.
      Soft bits: With a code: find the soft bits of more than 7 index bits exactly, or from a short list of rival patterns, which is several times as fast and costs under 0.1 dB.

    scm-im: A relay pairs the chunks of two hops, and signals their order by rotating them.
      n: Chunks in a block.
      Chunk: Adjacent subcarriers in a chunk; a block may have 16,384 in all.
      Constellation: One constellation, or n of them for adaptive modulation, the weakest pair's first.
      Pairing: The best chunk goes into the best slot (btb), or into the worst (btw), and so on.
      Signalling: The destination learns the order from the rotations (index), from added symbols (explicit, for n up to 20), or for free (ideal). With none the relay does not reorder.
      Detector: ml takes the order of least total distance (eq. 7), and ml-weighted, which is true ML, divides each distance by its noise. greedy gives each slot, by falling SNR, the nearest mode that is left. greedy-gain goes by channel gain, and so needs no noise variance.
      AF gain: The relay's fixed gain: G² is the mean of 1/(|H1|² + N0) for semi-blind, and 1/(1 + N0) for mean-power.
      Order's constellation: Constellation of explicit signalling (the smallest of --mod).
      Modes: Whether the relay rotates each chunk, or shifts n = m² chunks of one QAM so that together they form a finer QAM.
      Step (degrees): Degrees from one mode to the next. By default it is 360/(n M) for PSK, with the largest M. For QAM it is the multiple of 0.25, up to 45, that keeps the modes farthest apart.
      Hops: Hops; at link level up to 8, and the relays have --id 1, 2, ... from the source on. Each later relay pairs the cascade so far with its next hop, and does not rotate.
      Hop gains (dB): Mean gain of each hop (0,0).
      Chunk pilots: Pilots that travel with each chunk. A link needs 2 or more; in sim, 0 is a known channel.
      Code: Octal generators of a convolutional code, ldpc-1/2 to ldpc-5/6, or ldpc:FILE.alist.

    snm: Subcarrier number modulation: the number of active subcarriers carries bits.
      n: Subcarriers in a subblock, a power of two.
      Constellation: Constellation.

    Every single link:
      Code: Octal generators of a convolutional code, ldpc-1/2 to ldpc-5/6, or ldpc:FILE.alist.
      Relay: A relay that amplifies with fixed or variable gain, or decodes and forwards.
      Hop gains (dB): Mean gain in dB to the relay and from it (0,0).
      Direct gain (dB): Mean gain in dB of a direct path beside the relay.
      Combiner: How antennas are merged: maximum ratio, or selection.

    The frame:
      FFT size: Size of the FFT, a power of two; 3/4 of its subcarriers carry data.
      Pilots: Pilots in every 64 subcarriers: 4, or for a fast channel 8 or 16, in place of data.
      Packet bytes: The most bytes in one frame.
      Turnaround: Idle samples between two slots. A real radio needs milliseconds.
      Frames per slot: Frames in a slot. More of them win back the time that a long turnaround costs.
      Duplex: Whether the relay takes turns with the source, or sends on a frequency of its own.
      Gap: Idle samples after each of the source's periods.
      Input level (dBFS): The power, in dBFS, that a fixed-gain relay expects; by default the mean of about the last 256 frames.

file_format: 1
