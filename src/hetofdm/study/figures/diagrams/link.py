"""Block diagrams of the radio link: channel, transmitter and receiver."""

from matplotlib.figure import Figure

from hetofdm.study.figures.diagrams.sketch import ACCENT_FILL, SMALL, Node, Sketch

# Heights, in inches, of a block that carries one stream and of one that carries all subcarriers.
SERIAL, PARALLEL = 0.5, 1.15


def multipath_channel() -> Figure:
    """Figure 2.2: the tapped delay line of (2.3)."""
    sketch = Sketch(6.6, 2.15)
    line, gains, sums = 1.8, 1.1, 0.35
    taps = {0.95: "0", 2.2: "1", 3.45: "2", 5.2: "Z-1"}
    adders = [sketch.circle(x, sums, "+") for x in list(taps)[1:]]
    ends = [[(0.95, sums), adders[0].left()], *([adder.top()] for adder in adders)]
    for (x, tap), end in zip(taps.items(), ends, strict=True):
        product = sketch.circle(x, gains, r"$\times$")
        sketch.arrow((x, line), product.top())
        sketch.arrow((x - 0.35, gains), product.left())
        sketch.text(x - 0.38, gains, f"$h_{{{tap}}}[m]$", ha="right")
        sketch.arrow(product.bottom(), *end)
    for x in list(taps)[:-1]:
        sketch.dot(x, line)
    for x, delay in ((2.2, "1"), (3.45, "2"), (5.3, "Z+1")):
        sketch.text(x + (0.15 if x > 5 else 0), line + 0.14, f"$s[m-{delay}]$", size=SMALL)

    delays = [sketch.box(x, line, 0.52, 0.32, "Delay") for x in (1.57, 2.82, 4.65)]
    sketch.text(0.45, line, "$s[m]$", ha="right")
    sketch.arrow((0.5, line), delays[0].left())
    sketch.chain(*delays[:2])
    sketch.line(delays[2].right(), (5.2, line))
    sketch.chain(*adders[:2])
    for source, target in (delays[1:], adders[1:]):
        sketch.line(source.right(), (3.7, source.y))
        sketch.text(3.9, source.y, r"$\cdots$")
        sketch.arrow((4.1, source.y), target.left())

    noise = sketch.circle(5.75, sums, "+")
    sketch.chain(adders[-1], noise)
    sketch.arrow((noise.x, 0.95), noise.top())
    sketch.text(noise.x, gains, r"$\omega[m]$")
    sketch.arrow(noise.right(), (6.15, sums))
    sketch.text(6.2, sums, "$r[m]$", ha="left")
    return sketch.figure


def transmitter() -> Figure:
    """Figure 2.4."""
    sketch = Sketch(6.8, 2.4)
    y = 1.72
    encoder = sketch.box(0.95, y, 0.64, SERIAL, "Encoder")
    split = sketch.box(1.72, y, 0.4, PARALLEL, "S/P")
    mapper = sketch.box(2.65, y, 0.8, PARALLEL, "Symbol\nmapping,\npower\nscaling")
    transform = sketch.box(3.95, y, 0.5, PARALLEL, "IFFT")
    prefix = sketch.box(4.83, y, 0.6, PARALLEL, "Add\ncyclic\nprefix")
    merge = sketch.box(5.66, y, 0.4, PARALLEL, "P/S")
    sketch.text(0.35, y, "Bits", ha="right", size=SMALL)
    sketch.arrow((0.39, y), encoder.left())
    sketch.chain(encoder, split)
    _bus(sketch, split, mapper)
    _bus(sketch, mapper, transform, "X")
    _bus(sketch, transform, prefix)
    _bus(sketch, prefix, merge)
    sketch.arrow(merge.right(), (6.25, y))
    sketch.text(6.3, y, "$s[m]$", ha="left")

    allocator = sketch.box(1.84, 0.35, 2.42, 0.42, "Resource allocation", fill=ACCENT_FILL)
    for block, setting in ((encoder, "code"), (split, "rates"), (mapper, "rates and powers")):
        sketch.arrow(allocator.top(block.x - allocator.x), block.bottom(), dashed=True)
        sketch.text(block.x + 0.07, 0.82, setting, ha="left", size=SMALL)
    sketch.arrow((3.95, allocator.y), allocator.right(), dashed=True)
    sketch.text(4.02, allocator.y, "Channel state information,\nfed back by the receivers", ha="left", size=SMALL)
    return sketch.figure


def receiver() -> Figure:
    """Figure 2.5."""
    sketch = Sketch(7.0, 2.95)
    y = 1.55
    sync = sketch.box(0.85, y, 0.48, SERIAL, "Sync.")
    prefix = sketch.box(1.6, y, 0.62, 0.62, "Remove\ncyclic\nprefix")
    split = sketch.box(2.29, y, 0.36, PARALLEL, "S/P")
    transform = sketch.box(2.97, y, 0.4, PARALLEL, "FFT")
    detector = sketch.box(4.3, y, 0.74, PARALLEL, "Equalise\nand\ndemap")
    merge = sketch.box(5.15, y, 0.36, PARALLEL, "P/S")
    decoder = sketch.box(5.92, y, 0.66, SERIAL, "Decoder")
    sketch.text(0.38, y, "$r[m]$", ha="right")
    sketch.arrow((0.41, y), sync.left())
    sketch.chain(sync, prefix, split)
    _bus(sketch, split, transform)
    _bus(sketch, transform, detector, "Y")
    _bus(sketch, detector, merge)
    sketch.chain(merge, decoder)
    sketch.arrow(decoder.right(), (6.55, y))
    sketch.text(6.6, y, "Bits", ha="left", size=SMALL)

    estimator = sketch.box(3.63, 0.32, 1.9, 0.42, "Channel estimation", fill=ACCENT_FILL)
    sketch.arrow(transform.bottom(), estimator.top(transform.x - estimator.x))
    sketch.text(transform.x + 0.07, 0.75, "$Y_n[m]$", ha="left", size=SMALL)
    sketch.arrow(estimator.top(detector.x - estimator.x), detector.bottom())
    sketch.text(detector.x + 0.07, 0.75, r"$\hat{H}_n[m]$", ha="left", size=SMALL)
    sketch.arrow(estimator.left(), (1.95, estimator.y), dashed=True)
    sketch.text(1.88, estimator.y, "Channel state information,\nfed back to the transmitter", ha="right", size=SMALL)

    scheme = sketch.box(5.09, 2.68, 2.32, 0.36, "Allocation, known from signalling", fill=ACCENT_FILL)
    for block in (detector, merge, decoder):
        sketch.arrow(scheme.bottom(block.x - scheme.x), block.top(), dashed=True)
    return sketch.figure


def estimation_loop() -> Figure:
    """Figure 6.1."""
    sketch = Sketch(6.0, 2.35)
    estimator = sketch.box(2.0, 1.15, 1.15, 0.6, "Channel\nestimation", fill=ACCENT_FILL, size=9)
    detector = sketch.box(4.1, 1.15, 1.15, 0.6, "Data\ndetection", size=9)
    sketch.text(0.42, 1.15, "Received\n$Y_n[m]$", size=SMALL)
    sketch.arrow((0.75, 1.15), estimator.left())
    sketch.dot(1.05, 1.15)
    sketch.arrow((1.05, 1.15), (1.05, 2.2), (detector.x, 2.2), detector.top())
    sketch.text(estimator.x, 1.92, "Pilots, for the first pass", size=SMALL)
    sketch.arrow((estimator.x, 1.8), estimator.top())
    sketch.chain(estimator, detector)
    sketch.text(3.05, 1.3, r"$\hat{H}_n[m]$")
    sketch.arrow(detector.right(), (5.3, 1.15))
    sketch.text(5.62, 1.15, "Detected\n$\\hat{X}_n[m]$", size=SMALL)
    sketch.dot(4.98, 1.15)
    sketch.arrow((4.98, 1.15), (4.98, 0.38), (estimator.x, 0.38), estimator.bottom())
    sketch.text(3.49, 0.2, "Iterate: the detected symbols of the frame act as pilots", size=SMALL)
    return sketch.figure


def _bus(sketch: Sketch, source: Node, target: Node, symbol: str = "") -> None:
    """Join two blocks by the first and the last of many parallel streams."""
    middle = (source.right()[0] + target.left()[0]) / 2
    for shift, index in ((0.36, "1"), (-0.36, "N")):
        sketch.arrow(source.right(shift), target.left(shift))
        if symbol:
            sketch.text(middle, source.y + 1.36 * shift, f"${symbol}_{index}[m]$", size=SMALL)
    sketch.text(middle, source.y, r"$\vdots$")
