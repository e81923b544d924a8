import org.apache.spark.SparkConf;

final class LocalSpark {
  /** All cores, loopback only. Nothing crosses a network, so compression would only cost time. */
  static SparkConf settings() {
    return new SparkConf()
        .setAppName("plugwatch-peer")
        .setMaster("local[*]")
        .set("spark.driver.host", "127.0.0.1")
        .set("spark.driver.bindAddress", "127.0.0.1")
        .set("spark.ui.enabled", "false")
        .set("spark.serializer", "org.apache.spark.serializer.KryoSerializer")
        .set("spark.shuffle.compress", "false")
        .set("spark.broadcast.compress", "false")
        .set("spark.locality.wait", "0");
  }
}
