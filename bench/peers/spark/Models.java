import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.spark.HashPartitioner;
import org.apache.spark.streaming.Duration;
import org.apache.spark.streaming.api.java.JavaPairDStream;
import scala.Tuple2;

/** The models, on a stream of each plug's milliwatts in a batch. Primitive arrays spare Spark an object a reading. */
final class Models {
  /** One for each batch. Static, because a checkpoint serializes whatever a lambda captures. */
  static final Queue<Levels> RESULTS = new ConcurrentLinkedQueue<>();

  private static final int CORES = Runtime.getRuntime().availableProcessors();

  /** An exact fraction of milliwatts. */
  record Level(long sum, long count) {
    boolean isAbove(Level other) {
      return Math.multiplyExact(sum, other.count) > Math.multiplyExact(other.sum, count);
    }
  }

  record Levels(Level threshold, List<Tuple2<Integer, Level>> plugs) {}

  static void mean(JavaPairDStream<Integer, int[]> loads, Duration window, Duration slide) {
    loads
        .mapValues(values -> new long[] {Arrays.stream(values).asLongStream().sum(), values.length})
        .reduceByKeyAndWindow(
            (a, b) -> new long[] {a[0] + b[0], a[1] + b[1]},
            (a, b) -> new long[] {a[0] - b[0], a[1] - b[1]},
            window,
            slide,
            // 2,000 sums are too few to pay for a second task.
            new HashPartitioner(1),
            plug -> plug._2()[1] > 0)
        .foreachRDD(rdd -> {
          var plugs = new ArrayList<Tuple2<Integer, Level>>();
          long sum = 0;
          long count = 0;
          for (var plug : rdd.collect()) {
            plugs.add(new Tuple2<>(plug._1(), new Level(plug._2()[0], plug._2()[1])));
            sum += plug._2()[0];
            count += plug._2()[1];
          }
          RESULTS.add(new Levels(new Level(sum, count), plugs));
        });
  }

  static void median(JavaPairDStream<Integer, int[]> loads, Duration window, Duration slide) {
    var partitioner = new HashPartitioner(CORES);
    // Partitioned before the window, each batch is shuffled once, and not again each time that the window slides.
    loads
        .transformToPair(rdd -> rdd.partitionBy(partitioner))
        .window(window, slide)
        .groupByKey(partitioner)
        .mapValues(Models::sorted)
        .foreachRDD(rdd -> {
          var plugs = new ArrayList<Tuple2<Integer, Level>>();
          var all = new ArrayList<int[]>();
          for (var plug : rdd.collect()) {
            plugs.add(new Tuple2<>(plug._1(), middle(plug._2())));
            all.add(plug._2());
          }
          int[] values = joined(all);
          Arrays.parallelSort(values);
          RESULTS.add(new Levels(middle(values), plugs));
        });
  }

  private static int[] sorted(Iterable<int[]> parts) {
    int[] values = joined(parts);
    Arrays.sort(values);
    return values;
  }

  private static int[] joined(Iterable<int[]> parts) {
    int size = 0;
    for (int[] part : parts) size += part.length;
    int[] values = new int[size];
    for (int[] part : parts) {
      size -= part.length;
      System.arraycopy(part, 0, values, size, part.length);
    }
    return values;
  }

  private static Level middle(int[] sorted) {
    return new Level((long) sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2], 2);
  }
}
