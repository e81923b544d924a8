import java.io.IOException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedList;
import java.util.List;
import java.util.TreeMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.streaming.Durations;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.apache.spark.streaming.scheduler.StreamingListener;
import org.apache.spark.streaming.scheduler.StreamingListenerBatchCompleted;
import org.apache.spark.util.ManualClock;
import scala.Tuple2;

/**
 * MODEL RECORDING WINDOW INTERVAL SLIDES CHECKPOINT: prints the result rows of SLIDES batches with a full window, then
 * the milliseconds that Spark says it took to process each.
 *
 * <p>The shortcut that fills the window: SLIDES ordinary batches come first, then one batch with the rest of the hour,
 * and Spark's window is SLIDES + 1 batches long. In each of the next SLIDES batches, one ordinary batch enters and one
 * leaves, and the window holds exactly an hour's readings. That favours Spark, which joins a few RDDs and not 1,800.
 * A manual clock starts each batch when the last is done. As on plugwatch's side, rows are parsed before their batch
 * is timed, and cleaned in it.
 */
public final class WindowTimes {
  private record Reading(int second, int plug, int milliwatts) {}

  /** Tasks run in this process and take their rows from here, so that no rows are shipped with a task. */
  private static final List<List<Reading>> BATCHES = new ArrayList<>();

  public static void main(String[] args) {
    // Spark's threads would keep the process alive after a failure.
    try {
      int[] numbers = Arrays.stream(args, 2, 5).mapToInt(Integer::parseInt).toArray();
      run(args[0], Path.of(args[1]), numbers[0], numbers[1], numbers[2], args[5]);
      System.exit(0);
    } catch (Throwable error) {
      error.printStackTrace();
      System.exit(1);
    }
  }

  private static void run(String model, Path recording, int window, int interval, int slides, String checkpoint)
      throws IOException, InterruptedException {
    long start = read(recording, window, interval, slides);
    var slide = Durations.seconds(interval);
    var settings = LocalSpark.settings().set("spark.streaming.clock", ManualClock.class.getName());
    var context = new JavaStreamingContext(settings, slide);
    var queue = new LinkedList<JavaRDD<Integer>>();
    for (int batch = 0; batch < BATCHES.size(); batch++) queue.add(context.sparkContext().parallelize(List.of(batch), 1));
    var loads = context.queueStream(queue).flatMapToPair(WindowTimes::clean);

    if (model.equals("mean")) {
      // Spark allows no inverse without a checkpoint.
      context.checkpoint(checkpoint);
      Models.mean(loads, slide.times(slides + 1), slide);
    } else {
      Models.median(loads, slide.times(slides + 1), slide);
    }
    var times = new LinkedBlockingQueue<Object>();
    context.addStreamingListener(new StreamingListener() {
      @Override
      public void onBatchCompleted(StreamingListenerBatchCompleted batch) {
        times.add(batch.batchInfo().processingDelay().get());
      }
    });

    context.start();
    var milliseconds = new ArrayList<Object>();
    for (int batch = 0; batch < BATCHES.size(); batch++) {
      // Lets checkpoints and clean-ups end before a batch that counts, as the rest of a real interval would.
      if (batch > slides * 3 / 2) Thread.sleep(400);
      ((ManualClock) context.ssc().scheduler().clock()).advance(slide.milliseconds());
      Object time = times.poll(2, TimeUnit.MINUTES);
      var levels = Models.RESULTS.poll();
      if (time == null || levels == null) throw new IllegalStateException("batch " + batch + " gave no result");
      if (batch <= slides) continue;
      milliseconds.add(time);
      long from = start + (long) (batch - slides) * interval;
      print(from + "," + (from + window) + "," + model, levels);
    }
    System.out.println(milliseconds);
  }

  /** Fills BATCHES with load rows, and gives the second at which the first begins. */
  private static long read(Path recording, int window, int interval, int slides) throws IOException {
    for (int batch = 0; batch <= 2 * slides; batch++) BATCHES.add(new ArrayList<>());
    int start = -1;
    try (var lines = Files.newBufferedReader(recording)) {
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        String[] cells = line.split(",");
        if (!cells[3].equals("1")) continue;
        int second = Integer.parseInt(cells[1]);
        if (start < 0) start = second - second % interval;
        int ordinary = (second - start) / interval;
        int batch = second < start + window ? Math.min(ordinary, slides) : ordinary - window / interval + slides + 1;
        if (batch >= BATCHES.size()) break;
        int plug = Integer.parseInt(cells[6]) << 20 | Integer.parseInt(cells[5]) << 10 | Integer.parseInt(cells[4]);
        int milliwatts = new BigDecimal(cells[2]).movePointRight(3).setScale(0, RoundingMode.HALF_UP).intValueExact();
        BATCHES.get(batch).add(new Reading(second, plug, milliwatts));
      }
    }
    return start;
  }

  private static Iterator<Tuple2<Integer, int[]>> clean(int batch) {
    var seen = new HashSet<Reading>();
    var byPlug = new HashMap<Integer, IntStream.Builder>();
    for (Reading reading : BATCHES.get(batch)) {
      if (reading.milliwatts > 0 && seen.add(reading)) {
        byPlug.computeIfAbsent(reading.plug, plug -> IntStream.builder()).add(reading.milliwatts);
      }
    }
    return byPlug.entrySet().stream()
        .map(plug -> new Tuple2<>(plug.getKey(), plug.getValue().build().toArray()))
        .iterator();
  }

  private static void print(String before, Models.Levels levels) {
    var houses = new TreeMap<Integer, int[]>();
    for (var plug : levels.plugs()) {
      int[] tally = houses.computeIfAbsent(plug._1() >> 20, house -> new int[2]);
      tally[0]++;
      if (plug._2().isAbove(levels.threshold())) tally[1]++;
    }
    String watts = rounded(levels.threshold().sum(), 1000 * levels.threshold().count(), 4);
    houses.forEach((house, tally) -> System.out.printf(
        "%s,%s,%s,%s,%s,%s\n", before, house, tally[0], tally[1], rounded(100L * tally[1], tally[0], 2), watts));
  }

  private static String rounded(long numerator, long denominator, int digits) {
    return BigDecimal.valueOf(numerator).divide(BigDecimal.valueOf(denominator), digits, RoundingMode.HALF_UP).toString();
  }
}
