# Pages that have moved since a release: the old name, and today's. The old address redirects,
# `qimg build --chapter` takes the old name, and a user's edited copy is told of its successor.
pages:
  book/images/qubits: book/encoding/qubits
  book/images/frqi: book/encoding/frqi
  book/images/readout: book/encoding/measurement
  book/images/nass-neqr: book/encoding/nass-neqr
  book/images/hilbert: book/scrambling/hilbert
  book/watermarking/embedding: book/watermarking/published-watermark
  book/watermarking/survival: book/watermarking/wavelet-watermark
  book/dct/grover: book/dct/grover-boyer
  book/dct/search: book/dct/dct-search
  book/images/more-encodings: book/further/more-encodings
  book/fourier/qft: book/further/qft
  book/dct/unitary: book/further/quantum-dct
  book/fourier/convolution: book/further/convolution
  book/images/arnold: book/further/arnold
  book/dct/comparing: book/further/comparing-images
  book/closing/travel: book/practice/exporting
  book/closing/device: book/practice/device
  book/closing/your-photo: book/practice/your-photo
  book/images/loading: book/costs/state-preparation
  book/closing/costs: book/costs/total-cost
  book/reference/claims: book/replication/claims

# The notebooks that releases offered for download. The site serves today's under these names too.
notebooks:
  - 01-qubits.ipynb
  - 02-frqi.ipynb
  - 03-readout.ipynb
  - 04-hilbert.ipynb
  - 04-nass-neqr.ipynb
  - 05-more-encodings.ipynb
  - 05-permutations.ipynb
  - 06-haar.ipynb
  - 06-permutations.ipynb
  - 07-d4.ipynb
  - 07-hilbert.ipynb
  - 08-qft.ipynb
  - 08-qmf.ipynb
  - 09-convolution.ipynb
  - 09-packets.ipynb
  - 10-arnold.ipynb
  - 10-embedding.ipynb
  - 11-haar.ipynb
  - 11-survival.ipynb
  - 12-d4.ipynb
  - 12-grover.ipynb
  - 13-qmf.ipynb
  - 13-search.ipynb
  - 14-packets.ipynb
  - 14-unitary.ipynb
  - 15-loading.ipynb
  - 15-travel.ipynb
  - 16-embedding.ipynb
  - 16-your-photo.ipynb
  - 17-costs.ipynb
  - 17-survival.ipynb
  - 18-grover.ipynb
  - 19-search.ipynb
  - 20-unitary.ipynb
  - 21-comparing.ipynb
  - 22-travel.ipynb
  - 23-device.ipynb
  - 24-your-photo.ipynb
  - 25-costs.ipynb
  - 26-jiang.ipynb
  - 27-klappenecker.ipynb
  - 28-li.ipynb
  - 29-sun-li.ipynb

# By today's page, the anchors that it no longer has, and the label of each one's new place.
sections:
  book/index:
    what-you-need: welcome
    reading-paths: welcome
  book/encoding/qubits:
    qubits-and-cirq-for-image-people: qubits
    how-this-book-checks-things: qubits-checks
    one-gate-two-views: qubits-two-views
  book/encoding/frqi:
    frqi-a-photo-in-nineteen-qubits: frqi
    a-cheaper-circuit: frqi-gray-code
    flips-and-rotations-as-gates: frqi-geometry
  book/encoding/measurement:
    getting-the-picture-back: readout
    readout-nass: nass
    nass-the-values-as-amplitudes: nass
    preparing-it-by-halves: nass-tree
    reading-it: nass-reading
    readout-neqr: neqr
    neqr-the-values-as-bits: neqr
    readout-comparison: nass-neqr
    the-three-side-by-side: nass-neqr
    readout-ex-signs: nass-neqr
  book/further/more-encodings:
    grey-images-ifrqi-brqi-and-qcrank: more-encodings-layouts
    colour-images-mcqi-frqci-ncqi-and-qrci: more-encodings-layouts
    other-grids-ineqr-mfrqi-and-qualpi: more-encodings-layouts
    qcrank-loading-the-columns-at-the-same-time: more-encodings-qcrank
  book/wavelets/permutations:
    permutations-ex-shear: permutations-ex-shear
    permutations-and-controls: permutations
    tensor-products-and-controls: permutations-controls
    permutations-tensor: permutations
    the-generalised-tensor-product: permutations
    three-ways-to-shift: shifts-compared
    a-cascade-of-controls: permutations-cascade
    keeping-the-carries: permutations-ripple
    permutations-fourier: qft-adder
    turning-dials: qft-adder
    what-the-three-cost: shifts-compared
    permutations-lemma-1: note-li
    many-controls-is-lemma-1-true: note-li
    borrowing-properly-lemmas-2-and-3: note-li
    permutations-theorem: note-li
    nothing-to-borrow-lemmas-4-to-6-and-theorem-1: note-li
    permutations-differences: note-li
    where-the-paper-and-the-computation-part: note-li
    permutations-ex-dials: permutations
    permutations-ex-rescue: permutations
  book/scrambling/hilbert:
    hilbert-curve-image-scrambling: hilbert
    a-linear-circuit: linear-hilbert
    the-net-effect: linear-hilbert-formula
    from-formula-to-gates: linear-hilbert-gates
    hilbert-scrambling: hilbert
    a-recursion-that-a-circuit-can-follow: hilbert-recursion
    hilbert-theorem-1: note-jiang
    theorem-1-rules-for-flipping: note-jiang
    hilbert-lemmas: note-jiang
    two-lemmas-backwards-is-a-mirror-image: note-jiang
    hilbert-theorem-2: note-jiang
    theorem-2-only-transposes-and-half-turns: note-jiang
    the-paper-s-modules: hilbert-modules
    partition-gathers: hilbert-partition
    hilbert-initialization: hilbert
    initialization-makes-the-smallest-curves: hilbert
    o-arranges-in-odd-rounds: hilbert-odd
    e-arranges-in-even-rounds: hilbert-even
    the-whole-circuit: hilbert-whole
    hilbert-experiment: hilbert
    the-paper-s-experiment: hilbert
    hilbert-recount: hilbert
    recounting-the-cost: hilbert
    follow-one-pixel: linear-hilbert
    one-product-per-digit: linear-hilbert-formula
    hilbert-differences: note-jiang
    where-the-paper-and-the-computation-part: note-jiang
  book/further/qft:
    leaving-the-lowest-bit-out: qft-increment
    what-it-costs-three-ways-to-shift: shifts-compared
    qft-ex-series: qft-ex-series
    qft-ex-ripple: qft-ex-ripple
  book/wavelets/haar:
    haar-from-one-hadamard-to-the-pyramid: haar
    do-it-again: haar-classical
    where-the-wavelets-are: haar-classical
    haar-gates: haar
    the-paper-s-toolbox: haar
    one-hadamard-is-a-whole-step: haar-hadamard
    haar-four: haar
    length-four-the-first-control: haar
    any-length-a-staircase: haar-staircase
    the-photo: haar-photo
  book/wavelets/d4:
    the-daubechies-d4-wavelet-transform: d4
    d4-two-rotations-and-a-shift: d4
    four-taps-instead-of-two: d4-matrix
    d4-factors: d4-hoyer
    hoyer-s-factorisation-eqs-3-to-6: d4-hoyer
    d4-shift: d4
    taking-the-shift-apart-eqs-7-to-15: d4
    the-circuit-eq-16: d4-circuit
    d4-li: d4
    the-same-gates-in-li-et-al-eq-40: d4
    why-pywavelets-gives-other-numbers: d4-alignment
    an-frqi-image-eqs-17-to-19: d4-image
    the-result-is-no-longer-an-frqi-image: d4-image
    d4-corrections: d4
    where-the-paper-and-the-computation-part: note-sun-li
  book/wavelets/qmf:
    orthogonal-wavelets-qmf-filter-banks-and-the-lattice: qmf
    the-step-in-the-fourier-basis: qmf-fourier
    qmf-fourier: qmf-fourier
    qmf-ex-swap: qmf-ex-swap
    qmf-ex-controls: qmf-ex-controls
    every-wavelet-from-a-list-of-angles: qmf
    qmf-satz-2: qmf-peeling
    satz-2-peeling-a-filter: qmf-peeling
    qmf-db20: qmf
    why-the-plain-algorithm-fails-at-db20: qmf
    from-the-line-to-the-ring: qmf-periodisation
    qmf-example-7: qmf
    the-circuit-and-example-7: qmf
    qmf-bounds: qmf
    satz-8-and-korollar-9-the-cost: note-klappenecker
    a-step-without-ancillas: qmf-fourier
    qmf-savings: qmf
    two-further-savings: qmf
    qmf-small-angles: qmf
    the-price-small-angles: qmf
    qmf-design: qmf
    qmf-differences: note-klappenecker
    where-the-paper-and-the-computation-part: note-klappenecker
    qmf-ex-crossover: qmf
  book/wavelets/packets:
    wavelet-packets-for-signals-images-and-video: packets
    one-recursion-for-every-wavelet: packets-recursion
    haar-packets-in-constant-depth: packets-haar
    do-the-cost-formulas-follow: packets-cost
    packets-counted: packets
    the-circuits-counted: packets
    packets-experiments: packets
    the-three-experiments: packets
    a-signal-of-2-048-samples: packets-doppler
    an-image-of-128-128-pixels: packets-image
    a-video-of-four-64-64-frames: packets-video
    packets-compression: packets
    compression-by-measurement: packets
    packets-differences: note-li
    where-the-paper-and-the-computation-part: note-li
  book/costs/state-preparation:
    loading-order: loading-order
    step-5-two-numbers-for-each-cnot: loading-packing
    loading-packing: loading-packing
    loading-limits: loading-limits
    the-loaders-compared: loading-compared
    loading-compared: loading-compared
    step-1-a-better-order: loading-order
    step-2-load-the-wavelet-coefficients: loading-wavelets
    where-it-loses: loading-limits
    loading-ex-quadtree: loading
  book/watermarking/published-watermark:
    quantum-image-watermarking: embedding
    hiding-a-logo-in-a-quantum-image: embedding
    an-image-small-enough-to-watch: embedding-state
    step-1-into-the-bands: embedding-block
    as-printed: embedding-block
    embedding-true-step: embedding
    as-intended: embedding
    step-2-turn-the-colour-where-the-mark-says: embedding-rotations
    reading-the-mark: embedding-extraction
    embedding-scramble: embedding
    scrambling-the-mark: embedding
    embedding-differences: note-sun-li
    where-the-paper-and-the-computation-part: note-sun-li
    embedding-ex-band: embedding
    embedding-ex-reading: embedding
  book/watermarking/wavelet-watermark:
    does-the-watermark-survive: survival
    the-mark-vanishes: survival-vanishes
    survival-clipping: survival
    black-and-white-need-room: survival
    a-photo-a-file-and-a-reader: survival-photo
    how-many-shots: survival-shots
    jpeg-noise-and-scissors: survival-attacks
    survival-differences: note-sun-li
    where-the-paper-and-the-computation-part: note-sun-li
    survival-ex-low: survival
  book/dct/grover-boyer:
    grover-s-algorithm: grover
    searching-without-knowing-how-many: grover-schedule
    the-diffusion-turns-a-sign-into-a-size: grover-diffusion
    two-reflections-make-a-rotation: grover-rotation
    overshooting: grover-overshooting
    grover-random: grover
    what-it-costs: grover
    boyer-s-schedule: grover-schedule
    grover-ex-growth: grover
  book/dct/dct-search:
    the-discrete-cosine-transform-by-grover-search: dct-search
    whole-numbers: dct-search-oracle
    looking-up-a-cosine: oracle-arithmetic-lookup
    adding-and-multiplying: oracle-arithmetic-adder
    the-comparator: oracle-arithmetic-comparator
    from-a-flag-to-a-sign: oracle-arithmetic-sign
    dct-search-ex-uncompute: dct-search-ex-uncompute
    the-dct-as-a-search: dct-search
    dct-search-compaction: dct-search
    energy-compaction: dct-search
    the-oracle-piece-by-piece: dct-search-oracle
    loading-the-basis-row: dct-search-oracle
    adding: dct-search-oracle
    the-inner-product: dct-search-oracle
    comparing-with-both-thresholds: dct-search-oracle
    skipping-what-was-found-and-cleaning-up: dct-search-oracle
    the-library-s-oracle: dct-search-oracle
    a-whole-search-through-the-gates: dct-search-gates
    dct-search-loop: dct-search
    the-loop-on-eight-pixels: dct-search
    what-it-costs: dct-search-cost
    dct-search-differences: dct-search
    where-the-paper-and-the-computation-part: dct-search
    dct-search-ex-bits: dct-search
    dct-search-ex-blocks: dct-search
  book/further/quantum-dct:
    the-dct-as-a-unitary-and-an-honest-account: dct-unitary
    the-library-s-gate-and-the-photo: dct-unitary-library
    what-the-circuit-costs: dct-unitary-cost
    an-honest-account: dct-unitary-account
    getting-in: dct-unitary-account
    getting-out: dct-unitary-account
    the-oracle-s-bill: dct-unitary-account
    one-job-three-ways: dct-unitary-account
    a-cosine-transform-is-a-fourier-transform-in-a-mirror: dct-unitary-mirror
    the-circuit-in-five-stages: dct-unitary-circuit
    a-cheaper-way-reorder-instead-of-mirroring: dct-unitary-reordering
  book/further/convolution:
    both-runs-in-one: convolution-ancilla
    edges-from-finite-shots: convolution-shots
  book/further/comparing-images:
    finding-the-shift-between-two-photos: comparing-shift
    classifying-handwritten-digits: comparing-digits
  book/practice/exporting:
    circuits-that-travel: travel
    everything-goes: travel-everything
    larger-simulators: travel-everything
    keeping-the-whole-gates: travel-json
    travel-device: device
    on-a-noisy-chip: device
    travel-ex-compress: travel
  book/practice/device:
    when-fewer-gates-give-a-better-picture: device-ex-fewer
    device-ex-echo: device
  book/practice/your-photo:
    from-a-file-to-an-array: your-photo-files
    into-a-state-and-along-the-curve: your-photo-scramble
    through-a-wavelet-transform: your-photo-wavelets
    under-a-watermark: your-photo-watermark
    through-the-dct-search: your-photo-dct
  book/costs/total-cost:
    one-way-of-counting: costs-rules
    a-third-contestant-clean-ancillas: shifts-compared
    why-the-structure-matters: costs-generic
    state-preparation: costs-data
    costs-ex-adder: costs
    what-it-really-costs: costs
    circuits-that-hold-data: costs-data
    costs-optimizer: costs
    can-a-compiler-do-better: costs
    costs-search: costs
    the-search: costs
    the-whole-bill: costs-total
  book/replication/claims:
    search: claims
    the-dct-by-search: claims
    the-dct-as-a-unitary: claims
  book/reference/api:
    the-library: api
    watermarks-and-search: api
