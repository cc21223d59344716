// Outcomes and the threshold through P/Invoke.   Series.exe PACK < simulated_ear.txt
using System;
using System.Globalization;
using System.IO;
using System.Linq;
using System.Runtime.InteropServices;

static class Abr {
    const string Library = "abr_edge";
    const CallingConvention C = CallingConvention.Cdecl;
    public const int ModelSize = 64;
    public enum Status : uint { Inconclusive, NoResponse, Found, AtOrBelowLowest }
    public enum Decision : uint { Response = 1, Absent, Inconclusive }

    [StructLayout(LayoutKind.Sequential)]
    public struct Waveform {
        public uint StructSize, SampleCount, Format, Unit;
        public float Scale, SampleRateHz, StartMs, LevelDb;
        public uint Sweeps, Reserved;
        public IntPtr Samples;
    }
    [StructLayout(LayoutKind.Sequential)]
    public struct Wave { public uint Found; public float LatencyMs, TroughMs, Amplitude; }
    [StructLayout(LayoutKind.Sequential)]
    public struct Waves { public Wave I, II, III, IV, V; }
    [StructLayout(LayoutKind.Sequential)]
    public struct Level {
        public uint StructSize; public float LevelDb; public uint Present; public float Probability;
        public Waves Waves;
        public Decision Decision; public uint NeedsReview; public float PValue, NoiseUv;
        public Waves LikelyWaves;
    }
    [StructLayout(LayoutKind.Sequential)]
    public struct Threshold {
        public uint StructSize; public Status Status; public float LevelDb;
        public uint NeedsReview, LevelCount; public float AbsentDb;
    }

    [DllImport(Library, CallingConvention = C)] static extern IntPtr abr_status_text(int status);
    [DllImport(Library, CallingConvention = C)]
    public static extern int abr_model_open(IntPtr model, IntPtr pack, uint size);
    [DllImport(Library, CallingConvention = C)]
    public static extern int abr_series_size(IntPtr model, uint maxLevels, out uint size);
    [DllImport(Library, CallingConvention = C)]
    public static extern int abr_series_init(IntPtr model, uint maxLevels, IntPtr memory, uint size,
                                             out IntPtr series);
    [DllImport(Library, CallingConvention = C)]
    public static extern int abr_series_add(IntPtr series, ref Waveform waveform, ref Level level);
    [DllImport(Library, CallingConvention = C)]
    public static extern int abr_series_threshold(IntPtr series, ref Threshold threshold);

    public static uint SizeOf<T>() => (uint)Marshal.SizeOf<T>();
    public static void Check(int status) {
        if (status == 0) return;
        throw new InvalidDataException(Marshal.PtrToStringAnsi(abr_status_text(status)));
    }
}

static class Program {
    static string Describe(Abr.Level level) {
        Abr.Wave sure = level.Waves.V, likely = level.LikelyWaves.V;
        string text = $"{level.LevelDb} dB: {level.Decision.ToString().ToLowerInvariant()}";
        if (sure.Found == 1) text += $", Wave V at {sure.LatencyMs:F2} ms";
        if (likely.Found == 1) text += $", Wave V perhaps at {likely.LatencyMs:F2} ms";
        return text;
    }

    static string Describe(Abr.Threshold threshold) {
        if (threshold.Status == Abr.Status.Inconclusive) return "Inconclusive";
        if (threshold.Status == Abr.Status.NoResponse)
            return $"No response up to {threshold.AbsentDb} dB";
        string over = float.IsNaN(threshold.AbsentDb) ? "" : $" and over {threshold.AbsentDb} dB";
        return $"Threshold: at most {threshold.LevelDb} dB{over}";
    }

    static void Main(string[] args) {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        // The library keeps pointing at the pack, so it must be where the collector cannot move it.
        byte[] bytes = File.ReadAllBytes(args[0]);
        IntPtr pack = Marshal.AllocHGlobal(bytes.Length), model = Marshal.AllocHGlobal(Abr.ModelSize);
        Marshal.Copy(bytes, 0, pack, bytes.Length);
        Abr.Check(Abr.abr_model_open(model, pack, (uint)bytes.Length));
        uint size;
        Abr.Check(Abr.abr_series_size(model, 16, out size));
        IntPtr memory = Marshal.AllocHGlobal((int)size), series;
        Abr.Check(Abr.abr_series_init(model, 16, memory, size, out series));

        for (string line; (line = Console.ReadLine()) != null;) {
            float[] fields = line.Split(' ').Select(float.Parse).ToArray();
            var pinned = GCHandle.Alloc(fields, GCHandleType.Pinned);
            var waveform = new Abr.Waveform {
                StructSize = Abr.SizeOf<Abr.Waveform>(), LevelDb = fields[0],
                Samples = pinned.AddrOfPinnedObject() + sizeof(float),
                SampleCount = (uint)fields.Length - 1,
                Scale = 0.001f, SampleRateHz = 10000, StartMs = -1
            };
            var level = new Abr.Level { StructSize = Abr.SizeOf<Abr.Level>() };
            int status = Abr.abr_series_add(series, ref waveform, ref level);
            pinned.Free();
            Abr.Check(status);
            Console.WriteLine(Describe(level));
        }

        var threshold = new Abr.Threshold { StructSize = Abr.SizeOf<Abr.Threshold>() };
        Abr.Check(Abr.abr_series_threshold(series, ref threshold));
        Console.WriteLine(Describe(threshold));
        if (threshold.NeedsReview != 0) Console.WriteLine("Needs review");
        foreach (IntPtr block in new[] { memory, model, pack }) Marshal.FreeHGlobal(block);
    }
}
