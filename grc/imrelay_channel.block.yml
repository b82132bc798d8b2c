id: imrelay_channel
label: Radio Channel
category: '[IM Relay]'
flags: [python]

parameters:
-   id: snr
    label: SNR (dB)
    dtype: real
    default: '30'
-   id: channel
    label: Profile
    dtype: enum
    default: awgn
    options: [awgn, multipath, tdl-a, tdl-b, tdl-c, tdl-d, tdl-e]
    option_labels: [AWGN, Multipath, TDL-A, TDL-B, TDL-C, TDL-D, TDL-E]
-   id: seed
    label: Seed
    dtype: int
    default: '0'
-   id: gain_db
    label: Gain (dB)
    dtype: real
    default: '0'
    hide: ${ 'none' if gain_db else 'part' }
-   id: signal_power
    label: Burst power
    dtype: real
    default: '0.04'
    hide: part
-   id: taps
    label: Taps
    dtype: int
    default: '4'
    category: Fading
    hide: ${ 'none' if channel == 'multipath' else 'all' }
-   id: rician_k
    label: Rician K
    dtype: real
    default: '0'
    category: Fading
    hide: ${ 'part' if channel == 'multipath' else 'all' }
-   id: delay_spread
    label: Delay spread (s)
    dtype: real
    default: '1e-6'
    category: Fading
    hide: ${ 'none' if channel.startswith('tdl') else 'all' }
-   id: period
    label: Redraw every (samples)
    dtype: int
    default: '0'
    category: Fading
    hide: ${ 'all' if channel == 'awgn' else 'part' }
-   id: doppler
    label: Doppler (Hz)
    dtype: real
    default: '0'
    category: Fading
    hide: ${ 'all' if channel == 'awgn' else 'part' }
-   id: sample_rate
    label: Sample rate
    dtype: real
    default: '1e6'
    category: Fading
    hide: ${ 'all' if channel == 'awgn' else 'part' }
-   id: cfo
    label: Carrier offset (spacings)
    dtype: real
    default: '0'
    category: Offsets
    hide: ${ 'none' if cfo else 'part' }
-   id: fft_size
    label: FFT size
    dtype: int
    default: '64'
    category: Offsets
    hide: part
-   id: ppm
    label: Clock offset (ppm)
    dtype: real
    default: '0'
    category: Offsets
    hide: ${ 'none' if ppm else 'part' }
-   id: delay
    label: Delay (samples)
    dtype: real
    default: '0'
    category: Offsets
    hide: ${ 'none' if delay else 'part' }
-   id: dc
    label: DC offset
    dtype: complex
    default: '0'
    category: Offsets
    hide: part

inputs:
-   dtype: complex

outputs:
-   dtype: complex

asserts:
- ${ -100 <= snr <= 300 }
- ${ seed >= 0 }
- ${ 1 <= taps <= 4096 }
- ${ 0 <= rician_k <= 1e6 }
- ${ sample_rate >= 1 }
- ${ not channel.startswith('tdl') or 0 <= delay_spread * sample_rate <= 198 }
- ${ period >= 0 }
- ${ 0 <= doppler <= sample_rate / 64 }
- ${ 2 <= fft_size <= 65536 }
- ${ abs(cfo) <= fft_size / 2 }
- ${ abs(ppm) <= 1000 }
- ${ 0 <= delay <= 1e6 }
- ${ gain_db <= 300 }
- ${ signal_power > 0 }

templates:
    imports: from gnuradio import imrelay
    make: |-
        imrelay.channel(
            gain_db=${gain_db}, signal_power=${signal_power}, dc=${dc},
            snr=${snr}, channel='${channel}', seed=${seed},
        % if channel == 'multipath':
            taps=${taps}, rician_k=${rician_k},
        % elif channel != 'awgn':
            delay_spread=${delay_spread},
        % endif
        % if channel != 'awgn':
            period=${period}, doppler=${doppler}, sample_rate=${sample_rate},
        % endif
            cfo=${cfo}, fft_size=${fft_size}, ppm=${ppm}, delay=${delay})
    callbacks:
    - set_snr_db(${snr})
    - set_gain_db(${gain_db})

documentation: |-
    One hop: delay, clock offset, fading, carrier offset, gain, Gaussian noise and DC, in that order. Give each hop its own seed. SNR and gain may change while it runs.

    SNR: the burst power over the noise in the whole sample rate. The input's power is not measured; IM Relay nodes send at 0.04.
    Profile: no fading, equal Rayleigh taps a sample apart, or a delay line of 3GPP TR 38.901.
    Rician K: a line of sight on the first tap, over all scattered power (linear).
    Redraw every: how long the fading holds; 0 draws it once. With Doppler it moves steadily instead.

    When the input ends, the last echoes still come out. Tags do not cross the channel.

file_format: 1
