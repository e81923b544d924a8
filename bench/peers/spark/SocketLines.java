import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.apache.spark.streaming.Durations;
import org.apache.spark.streaming.api.java.JavaStreamingContext;

/** PORT COUNT: prints what socketTextStream reads, until that many lines have come or a minute has passed. */
public final class SocketLines {
  public static void main(String[] args) throws InterruptedException {
    var missing = new CountDownLatch(Integer.parseInt(args[1]));
    var context = new JavaStreamingContext(LocalSpark.settings(), Durations.milliseconds(500));
    context.socketTextStream("127.0.0.1", Integer.parseInt(args[0])).foreachRDD(rdd -> {
      for (String line : rdd.collect()) {
        System.out.println(line);
        missing.countDown();
      }
    });
    context.start();
    missing.await(1, TimeUnit.MINUTES);
    System.exit(0);
  }
}
